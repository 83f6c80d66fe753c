"""However a table was saved, it reads like the clean one."""

import gzip
import io
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter

from tests.desk.imports.files import import_traffic, notes, ods, stored_traffic, xlsx, zipped

pytestmark = pytest.mark.django_db

CLEAN = "date,section,pageviews\n2024-03-13,Sports,1200\n2024-03-14,Café,34000\n"
CELLS = [
    ["date", "section", "pageviews"],
    [date(2024, 3, 13), "Sports", 1200],
    [date(2024, 3, 14), "Café", 34000],
]
STORED = [
    "2024-03-13 0+24 placement=default; section=sports: 1200",
    "2024-03-14 0+24 placement=default; section=café: 34000",
]
GA4 = """# ----------------------------------------
# Reports snapshot
# ----------------------------------------
#
# Start date: 20240101
# End date: 20240131
Nth day,Active users
0000,7

# Start date: 20240313
# End date: 20240314
Nth day,Section,Views
,,35200,Grand total
0000,Sports,1200
0001,Café,34000

# Start date: 20240313
# End date: 20240314
Country,Active users
NZ,5
"""

FORMS = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "sep line": "sep=;\r\n" + CLEAN.replace(",", ";"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped({"browsers.csv": "name,visitors\nFirefox,3\n", "visitors.csv": CLEAN}),
    "xlsx, second sheet": xlsx(Cover=[["Report"], ["By", "Sales"]], Data=[[], ["March"], *CELLS]),
    "ods": ods(CELLS),
    "xls": Path(__file__).with_name("made_up_report.xls").read_bytes(),
    "titles": "Traffic report\nSite,example.com\n\n# made up\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "labelled total": CLEAN + "Total,,35200\n",
    "bare total": CLEAN + ',,"35,200"\n',
    "subtotals": CLEAN + "2024-03-14,Total,34000\n",
    "closing sentence": CLEAN + "Figures are subject to revision\n",
    "two files joined": CLEAN.replace("1200\n", "1200\ndate,section,pageviews\n"),
    "rows that add up": CLEAN.replace("34000", "4000") + "2024-03-14, CAFÉ ,30000\n",
    "unsorted": " Page Views , SECTION,Date\n34000,café,2024-03-14\n1200,sports ,2024-03-13",
    "other metrics": "date,section,Bounce rate,Users,Avg. time,Notes,pageviews\n"
    "2024-03-13,Sports,40%,7,00:01:02,rain,1200\n2024-03-14,Café,,9,1m 5s,,34000\n,,,,,ok,35200\n",
    "German": "Datum;Section;Seitenaufrufe\n13.03.2024;Sports;1.200\n14.03.2024;Café;34.000,00\n",
    "American": 'Day,Section,Views\n3/13/24,Sports,"1,200"\n3/14/24,Café,"34,000"\n',
    "GA4": GA4,
    "Matomo": "Date\tSection\tUnique visitors\tPageviews\tUnique Pageviews\n"
    "2024-03-13\tSports\t1\t1200\t5\n2024-03-14\tCafé\t2\t34000\t6".encode("utf-16"),
    "Plausible": "date,section,visitors,pageviews,bounce_rate\n"
    "2024-03-13,Sports,1,1200,\n2024-03-14,Café,2,34000,100\n",
    "Ad Manager API": "Dimension.DATE,Dimension.AD_UNIT_NAME,Section,Dimension.AD_UNIT_ID,"
    "Column.AD_SERVER_IMPRESSIONS,Column.TOTAL_AD_REQUESTS\n"
    "2024-03-13,Default,Sports,77,9,1200\n2024-03-14,Default,Café,77,9,34000\n",
    "Ad Manager": "Date,Ad unit,Section,Ad server impressions\n"
    '3/13/24,Default,Sports,"1,200"\n3/14/24,Default,Café,"34,000"\nTotal,,,"35,200"\n',
}


@pytest.mark.parametrize("form", FORMS)
def test_reads_like_the_clean_file(form):
    mapping = {"pageviews": "Requests"} if form == "xls" else {}
    assert import_traffic(FORMS[form], mapping=mapping)["pageviews"] == 35_200
    assert stored_traffic() == STORED


@pytest.mark.parametrize(
    ("form", "said"),
    [
        ("titles", "Skipped 4 rows above the headings"),
        ("bare total", "Skipped row 4: totals"),
        ("subtotals", "Skipped row 4: subtotals"),
        ("two files joined", "Skipped row 3: remarks or repeated headings"),
        ("cp1252", "read as cp1252, which gives “Café”"),
        ("GA4", "Only table 2 was read"),
        ("Ad Manager", "was counted as page views"),
    ],
)
def test_nothing_is_skipped_or_guessed_in_silence(form, said):
    assert said in notes(import_traffic(FORMS[form]))


@pytest.mark.parametrize(
    ("encoding", "word"), [("cp1251", "новости и спорт"), ("cp932", "スポーツとニュース")]
)
def test_other_code_pages_are_detected(encoding, word):
    import_traffic(CLEAN.replace("Café", word).encode(encoding))
    assert word in stored_traffic()[1]


def test_the_encoding_can_be_given():
    import_traffic(CLEAN.replace("Café", "łódź").encode("cp1250"), encoding="cp1250")
    assert "łódź" in stored_traffic()[1]


def test_another_table_can_be_chosen():
    result = import_traffic(GA4, table="1", mapping={"pageviews": "active users"})
    assert (result["first_date"], result["pageviews"]) == (date(2024, 1, 1), 7)


def test_a_total_that_disagrees_is_pointed_out():
    assert "is 99,000, but the rows add up to 35,200" in notes(import_traffic(CLEAN + ",,99000"))


def test_errors_in_a_workbook_are_pointed_out():
    book = io.BytesIO()
    with xlsxwriter.Workbook(book) as writer:
        sheet = writer.add_worksheet()
        sheet.write_row(0, 0, CELLS[0])
        sheet.write_row(1, 0, ["2024-03-13", None, 5])
        sheet.write_formula(1, 1, "=NA()", None, "#N/A")
    assert "1 cell with an error" in notes(import_traffic(book.getvalue()))


def test_files_in_a_folder_with_a_long_name_are_told_apart():
    folder = "export " * 10
    archive = zipped({f"{folder}/a.csv": CLEAN, f"{folder}/b.csv": CLEAN.replace("1200", "7")})
    assert "The file has 2" in notes(import_traffic(archive))
    assert stored_traffic() == STORED
