import json

import pytest

from serving import quick_json
from serving.events.tokens import Ticket


@pytest.mark.parametrize("text", ["plain", "é\n\u2028", "half a pair: \ud83d"])
def test_what_is_written_is_one_line_that_the_standard_library_reads(text):
    ticket = Ticket(1, 2**63 - 1, 3, 4, False, "night", text)

    (line,) = quick_json.dumps(["impression", ticket]).splitlines()

    assert json.loads(line) == quick_json.loads(line) == ["impression", list(ticket)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_body_as_windows_tools_write_it_is_read(encoding):
    assert quick_json.loads('{"a": "é"}'.encode(encoding)) == {"a": "é"}
