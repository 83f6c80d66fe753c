import csv
import io
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from campaigns.errors import Refusal
from desk.spreadsheets import csv_bytes, defused, download, restored, xlsx_bytes


def test_csv_guards_text_but_not_numbers():
    cells = ["=1+1", " @SUM(A1)", "-5", "\tx", -5, Decimal("1E+3"), 'a, "b"\nc', None]
    row = next(csv.reader(io.StringIO(csv_bytes([cells]).decode("utf-8-sig"))))
    assert row == ["'=1+1", "' @SUM(A1)", "'-5", "'\tx", "-5", "1000", 'a, "b"\nc', ""]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text("'=+-@ \ta", max_size=5))
def test_the_guard_can_be_undone(text):
    assert not defused(text).lstrip().startswith(("=", "+", "-", "@"))
    assert restored(defused(text)) == text


def test_xlsx_has_typed_cells_and_no_formulas(settings):
    settings.TIME_ZONE = "Asia/Tokyo"
    moment = datetime(2027, 5, 3, 20, tzinfo=UTC)
    data = xlsx_bytes([list("abcde"), ["=1+1", "<r><</r>", 5 * 10**9, date(2027, 5, 3), moment]])
    row = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()[1]
    assert row[:4] == ["=1+1", "<r><</r>", 5e9, date(2027, 5, 3)]
    assert row[4].isoformat() == "2027-05-04T05:00:00"
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")


def test_xlsx_refuses_text_that_it_would_cut_short():
    with pytest.raises(Refusal, match="Choose CSV"):
        xlsx_bytes([["x" * 40_000]])


def test_a_name_cannot_break_the_header():
    response = download([["a"]], 'Spring "sale"\r\n/..')
    assert response["Content-Disposition"] == 'attachment; filename="Spring-sale.csv"'
