"""Finding the table: among titles, without headings, in other languages and in Adobe's layout."""

from datetime import date

import pytest

from tests.desk.imports.files import import_traffic, notes, refusal, stored_traffic

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("gap", ["\n", ""])
@pytest.mark.parametrize("header", ["Date,Views", "Day,Pageviews"])
def test_a_title_starts_another_table(gap, header):
    file = f"Blog\nDate,Views\n2024-03-13,40\n{gap}Shop\n{header}\n2024-03-13,6\n2024-03-14,3\n"
    result = import_traffic(file)
    assert result["pageviews"] == 40
    assert "2: Shop" in notes(result)
    assert import_traffic(file, table="2")["pageviews"] == 9


def test_the_pages_of_a_report_are_one_table():
    file = "Page 1\nDate,Views\n2024-03-13,40\n\nPage 2\nDate,Views\n2024-03-14,6\n"
    assert import_traffic(file)["pageviews"] == 46


def test_a_table_keeps_its_number_whatever_is_mapped():
    file = (
        "# One\nCountry,Views\nNZ,1\n\n# Two\nDate,Users\n2024-03-13,20\n\n"
        "# Three\nDate,Sessions\n2024-03-13,300\n\n# Four\nWhen,Hits\n2024-03-13,4000\n"
    )
    for table, mapping, views in [
        ("2", {"pageviews": "Users"}, 20),
        ("3", {"pageviews": "Sessions"}, 300),
        ("4", {"date": "When", "pageviews": "Hits"}, 4000),
    ]:
        assert import_traffic(file, table=table, mapping=mapping)["pageviews"] == views
        assert f"Only table {table} was read" in notes(import_traffic(file, mapping=mapping))


@pytest.mark.parametrize(
    "file",
    [
        "2024-03-13,45000\n2024-03-14,12\n",
        "2024-03-13,4.5E+04\n2024-03-14,1.2E+01\n",
        "45000;13.03.2024\n12;14.03.2024\n",
        'My site\n\n"Mar 13, 2024",45000\n"Mar 14, 2024",12\nTotal,45012\n',
    ],
)
def test_a_file_needs_no_headings(file):
    result = import_traffic(file)
    assert (result["pageviews"], result["first_date"]) == (45_012, date(2024, 3, 13))
    assert "no headings" in notes(result)


def test_two_columns_of_figures_without_headings_are_asked_about():
    file = "2024-03-13,4,50\n2024-03-14,6,70\n"
    assert "--map pageviews=COLUMN" in str(refusal(import_traffic, file))
    assert import_traffic(file, mapping={"pageviews": "Column 3"})["pageviews"] == 120


@pytest.mark.parametrize(
    ("start", "end", "header"),
    [
        ("Date de début\u00a0:", "Date de fin\u00a0:", "Nième jour,Vues"),
        ("Data de início:", "Data de término:", "Nº dia,Visualizações"),
        ("Startdatum:", "Enddatum:", "N-ter Tag,Aufrufe"),
        ("Fecha de inicio:", "Fecha de finalización:", "Día N,Vistas"),
        ("Data di inizio:", "Data di fine:", "Ennesimo giorno,Visualizzazioni"),
        ("Start date:", "End date:", "When,How many\nNth day,Views"),
        ("Begindatum:", "Einddatum:", "Ne dag,Weergaven"),
        ("Дата начала:", "Дата окончания:", "N-й день,Просмотры"),
        ("開始日:", "終了日:", "N 日目,表示回数"),
        ("开始日期：", "结束日期：", "第 N 天,浏览次数"),
    ],
)
def test_google_analytics_in_other_languages(start, end, header):
    file = f"# ID: 31234567\n# {start} 20240313\n# {end} 20240314\n{header}\n0000,30\n0001,12\n"
    result = import_traffic(file)
    assert (result["pageviews"], result["last_date"]) == (42, date(2024, 3, 14))


WORKSPACE = """#=================
# Freeform
# Report suite: Example
"# Date: Mar 13, 2024 - Mar 14, 2024"
#=================

##################
# Pages
##################
,Page Views
Page,77
home,77

##################
# Freeform table
##################
"""
BY_DAY = "Day,9,700\n2024-03-13,4,300\n2024-03-14,5,400\n"
BY_SECTION = """,,Page Views
Day,,700
2024-03-13,,300
2024-03-13,Site Section,300
2024-03-13,news,200
2024-03-13,sports,100
2024-03-14,,400
2024-03-14,Site Section,400
2024-03-14,news,400
"""
ADOBE = {
    "by day": f"{WORKSPACE},Visits,Page Views\n{BY_DAY}",
    "stacked headings": f"{WORKSPACE},All Visits,All Visits\n,Visits,Page Views\n{BY_DAY}",
    "without comments": f",Visits,Page Views\n{BY_DAY}",
    "by hour": f"{WORKSPACE},Page Views\nHour,700\n09:00 2024-03-13,300\n2024-03-14 10:00,400\n",
    "broken down": WORKSPACE + BY_SECTION,
    "partly broken down": WORKSPACE + BY_SECTION.replace("2024-03-13,sports,100\n", ""),
    "segments by day": f"{WORKSPACE},,Page Views\nSegments,,790\nAll Visits,,700\n"
    "All Visits,Day,700\nAll Visits,2024-03-13,300\nAll Visits,2024-03-14,400\n"
    "Loyal,,90\nLoyal,Day,90\nLoyal,2024-03-13,90\n",
    "data warehouse": 'Date,Page Views\n"March 13, 2024, Hour 9",300\n"March 14, 2024, Hour 0",400',
}


@pytest.mark.parametrize("form", ADOBE)
def test_adobe_analytics(form):
    result = import_traffic(ADOBE[form])
    assert (result["pageviews"], result["days"]) == (700, 2)
    assert bool(result["attributes"]) == (form == "broken down")


def test_adobes_breakdown_is_an_attribute_and_its_rows_keep_their_numbers():
    import_traffic(ADOBE["broken down"])
    assert stored_traffic()[1] == "2024-03-13 0+24 placement=default; site_section=sports: 100"
    faulty = ADOBE["by day"].replace("400", "many")
    assert refusal(import_traffic, faulty).problems[0].row == len(faulty.splitlines())
