import csv
import html
import io
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from python_calamine import CalamineWorkbook

from campaigns.models import Contract
from desk.reports.models import ReportLink
from desk.roles import AD_OPERATIONS, SALES, VIEWER
from tests.desk.reports.crowd import crowd
from tests.desk.staff import staff
from tests.factories import booked, day, deliver, segment

pytestmark = pytest.mark.django_db
REPORT, STATEMENT = "/admin/reports/report/", "/admin/reports/statement/"


def csv_rows(response):
    return list(csv.reader(io.StringIO(response.content.decode("utf-8-sig"))))


def link_to(response, text):
    return html.unescape(re.search(rf'href="(\?[^"]*)"[^>]*>{text}<', response.text)[1])


def test_the_export_buttons_give_what_the_screen_shows(admin_client, sales):
    query = {"by": "contract", "placement": "top", "sort": "-clicks", "start": day(-9)}
    page = admin_client.get(REPORT, query)
    table = page.text.partition('id="report"')[2].partition("<tfoot>")[0]
    assert re.findall(r'<td class="ui-number">([^<]*)', table) == [
        *("500", "20", "4.00%", "–", "$10.00", "$20.00"),
        *("1,000", "10", "1.00%", "–", "$10.00", "$10.00"),
    ]
    assert csv_rows(admin_client.get(REPORT + link_to(page, "Export CSV")))[1:] == [
        ["Tea", "Brew", "500", "20", "4.00", "10.00", "20.00", "0", "0", ""],
        ["Boots", "Acme, Inc.", "1000", "10", "1.00", "10.00", "10.00", "0", "0", ""],
    ]
    workbook = admin_client.get(REPORT + link_to(page, "Export XLSX")).content
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(workbook)).get_sheet_by_index(0)
    assert sheet.to_python()[1:] == [
        ["Tea", "Brew", 500, 20, 4, 10, 20, 0, 0, ""],
        ["Boots", "Acme, Inc.", 1000, 10, 1, 10, 10, 0, 0, ""],
    ]


def test_a_row_leads_to_its_own_report(admin_client, sales):
    sections = admin_client.get(REPORT, {"by": "attribute:section"})
    sports = admin_client.get(REPORT + link_to(sections, "sports"))
    assert [row.name for row in sports.context["report"].rows] == ["Boots"]
    everything = admin_client.get(REPORT + link_to(sports, "section sports ×"))
    assert everything.context["report"].total.impressions == 4700


def test_names_do_not_become_formulas(admin_client):
    deliver(booked(name="=1+1", status="completed", price=2), 500)
    assert csv_rows(admin_client.get(REPORT, {"by": "contract", "format": "csv"}))[1][0] == "'=1+1"
    assert csv_rows(admin_client.get(STATEMENT, {"format": "csv"}))[1][2:12] == [
        *("'=1+1", "cpm", "2.0000", "1000", "500", "0", "500", "impressions", "0.00", "1.00")
    ]


def test_undated_counts_are_mentioned(admin_client, sales):
    deliver(sales.tea, 1234, on=None)
    page = admin_client.get(REPORT)
    assert "Another 1,234 impressions" in page.text
    assert page.context["report"].total.impressions == 4700


def test_bad_filters_are_explained_and_export_nothing(admin_client, sales):
    for path, query in [
        *((REPORT, {name: "\0"}) for name in ("by", "advertiser", "placement", "targeting")),
        (REPORT, {"contract": "9" * 30}),
        (REPORT, {"start": "0001-01-01"}),
        (REPORT, {"end": "9999-12-31"}),
        (REPORT, {"sort": "contract"}),
        (REPORT, {"by": "colour"}),
        (STATEMENT, {"month": "9999-12"}),
        (STATEMENT, {"advertiser": "x"}),
    ]:
        page = admin_client.get(path, query | {"format": "csv"})
        assert re.search('class="ui-error"|role="alert"', page.text), query


def test_the_insertion_order_has_the_terms_and_no_internal_notes(admin_client):
    sections = [f"s{number}" for number in range(10)]
    for section in sections:
        segment(section=section)
    rules = f"section={'|'.join(sections)}"
    sold = booked(250_000, targeting=rules, status="draft", price=4, notes="Pays late")
    text = admin_client.get(reverse("admin:reports_insertion_order", args=[sold.pk])).text
    for term in "Example Ltd", "250,000", "$4.00 CPM", "$1,000.00", "s8 or s9", "Try it today":
        assert term in text
    assert "Pays late" not in text
    assert admin_client.get(f"{REPORT}order/{'9' * 30}/").status_code == 404


@pytest.mark.parametrize(
    ("role", "statuses"),
    [
        (VIEWER, [200, 200, 200, 200, 403, 403, 403]),
        (SALES, [200, 200, 200, 200, 200, 200, 403]),
        (AD_OPERATIONS, [200] * 7),
        (None, [403] * 7),
    ],
)
def test_roles(client, role, statuses):
    order = f"{REPORT}order/{booked(status='draft').pk}/"
    lists = [f"/admin/reports/{name}/" for name in ("reportlink", "reportlink/add", "subscription")]
    paths = [REPORT, f"{REPORT}?format=csv", STATEMENT, order, *lists]
    assert {client.get(path).status_code for path in paths} == {302}
    client.force_login(staff(role))
    assert [client.get(path).status_code for path in paths] == statuses


@pytest.mark.slow
def test_queries_do_not_grow_with_the_book(admin_client, sales):
    link = ReportLink.objects.create(advertiser=sales.acme)
    groupings = ("advertiser", "creative")
    paths = [f"{REPORT}?by={by}" for by in groupings]
    paths += [f"{STATEMENT}?format=csv", STATEMENT, link.path, "/admin/reports/reportlink/"]

    def queries(path):
        with CaptureQueriesContext(connection) as captured:
            assert admin_client.get(path).status_code == 200
        return len(captured)

    deliver(sales.boots, 1)
    few = [queries(path) for path in paths]
    crowd(1000)
    ReportLink.objects.bulk_create(ReportLink(advertiser=sales.brew) for _ in range(20))
    Contract.objects.filter(name__endswith="0").update(advertiser=sales.acme)
    assert [queries(path) for path in paths] == few

    last = admin_client.get(REPORT, {"by": "contract", "page": 11})
    assert "1,001–1,002 of 1,002" in last.text
    assert len(csv_rows(admin_client.get(REPORT + link_to(last, "Export CSV")))) == 1 + 1002
