import json
import logging

from adlot.logs import JsonFormatter


def test_a_record_is_one_line_with_its_facts_and_exception():
    error = ValueError("two\nlines")
    facts = {"name": "desk", "levelname": "ERROR", "contract": 7, "request": object()}
    message = {"msg": "Lost %s", "args": ("a\nb",), "exc_info": (ValueError, error, None)}

    line = JsonFormatter().format(logging.makeLogRecord(facts | message))

    entry = json.loads(line)
    assert "\n" not in line
    assert (entry["level"], entry["message"], entry["contract"]) == ("error", "Lost a\nb", 7)
    assert entry["exception"] == "ValueError: two\nlines"
    assert "request" not in entry
