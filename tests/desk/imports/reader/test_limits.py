import gzip
import io

import pytest
import xlsxwriter

from campaigns import segments
from campaigns.errors import Refusal
from desk.imports.reader import limits
from tests.desk.imports.files import import_delivery, import_traffic, refusal, xlsx, zipped

pytestmark = pytest.mark.django_db

HEAD = "date,pageviews\n"
ROWS = HEAD + "2024-03-13,5\n" * 200


@pytest.mark.parametrize(
    ("limit", "content", "cause"),
    [
        ("MAX_BYTES", ROWS, "larger than"),
        ("MAX_UNPACKED_BYTES", gzip.compress(ROWS.encode()), "unpacks to more"),
        ("MAX_UNPACKED_BYTES", zipped({"a.csv": ROWS}), "unpacks to more"),
        ("MAX_ROWS", ROWS, "more than 100 lines"),
        ("MAX_ROWS", ROWS.replace("\n", "\r").encode("utf-16"), "more than 100 lines"),
    ],
    ids=["size", "gzip", "zip", "lines", "lines in UTF-16"],
)
def test_size(monkeypatch, limit, content, cause):
    monkeypatch.setattr(limits, limit, 100)
    assert cause in str(refusal(import_traffic, content))


def _table(headings, rows):
    return f"date,pageviews,{headings}\n" + "".join(f"2024-03-13,5,{row}\n" for row in rows)


BAD = {
    "at most 500 columns": lambda: HEAD + "1," * 600,
    "line is longer": lambda: HEAD + "x" * 2**20,
    "more than 5,000 different values": lambda: _table("a", (f"v{n}x" for n in range(5_001))),
    "20,100 combinations": lambda: _table(
        "a,b", (f"x{n // 150},y{n % 150}" for n in range(20_100))
    ),
    "13 text columns": lambda: _table(",".join("abcdefghijklm"), [",".join("x" * 13)]),
    "Is “date” the right column?": lambda: HEAD + "".join(f"x{n},5\n" for n in range(300)),
    "never closed": lambda: HEAD + '2024-03-13,"5\n2024-03-14,6\n',
    "more cells than there are headings": lambda: HEAD + "2024-03-13,1,200\n",
    "no rows of data": lambda: HEAD,
    "Is it empty": lambda: "",
    "a PDF": lambda: "%PDF-1.7",
    "not a table": lambda: bytes(range(256)),
    "cut short": lambda: gzip.compress(ROWS.encode())[:-9],
    "damaged": lambda: xlsx(Data=[["date"]])[:500],
    "holds no CSV": lambda: zipped({"a.png": "x"}),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_told_why(cause):
    assert cause in str(refusal(import_traffic, BAD[cause]()))


def test_a_stray_cell_in_the_far_corner_cannot_exhaust_memory():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "date")
        sheet.write("XFD1048576", "x")
    assert "too many cells" in str(refusal(import_traffic, file.getvalue()))


@pytest.mark.parametrize("importing", [import_traffic, import_delivery])
def test_a_dry_run_meets_the_limit_on_a_sites_segments(monkeypatch, importing):
    monkeypatch.setattr(segments, "MAX_SEGMENTS", 1)
    file = "date,item_id,section,views,clicks\n2024-03-13,1,a,5,0\n2024-03-13,1,b,5,0\n"
    with pytest.raises(Refusal, match="more than 1 combinations"):
        importing(file, dry_run=True)
