from campaigns.models import DailyTotal
from tests.factories import day


def test_a_report_has_the_figures_and_the_file_of_the_page(api, admin_client, sales):
    query = {"by": "creative", "advertiser": sales.brew.pk}
    report = api.get("reports/", query).json()
    assert [(row["key"], row["contract"], row["revenue"]) for row in report["rows"]] == [
        (sales.tea.creatives.get().pk, sales.tea.pk, "10.00"),
        (None, sales.tea.pk, "1.00"),
    ]
    assert (report["currency"], report["total"]["click_rate"]) == ("USD", 22 / 700)
    assert api.get("reports/").json()["rows"][-2]["key"] == str(day(-1))
    query["format"] = "csv"
    file = api.get("reports/", query, headers={"Accept": "text/csv"})
    assert file.content == admin_client.get("/admin/reports/report/", query).content


def test_a_statement(api, sales):
    query = {"month": f"{day(-1):%Y-%m}", "advertiser": sales.brew.pk}
    [line] = api.get("statements/", query).json()["lines"]
    assert (line["billable"], line["unit"], line["amount"]) == (22, "clicks", "11.00")
    assert api.get("statements/", query | {"format": "xlsx"}).content.startswith(b"PK")
    assert list(api.get("statements/", {"month": "2027-13"}).json()["errors"]) == ["month"]


def test_a_report_has_viewability(api, sales):
    DailyTotal.objects.filter(contract=sales.tea).update(measurable=400, viewable=100)
    rows = api.get("reports/", {"by": "contract", "sort": "-viewability"}).json()["rows"]
    assert [(row["measurable"], row["viewable"], row["viewability"]) for row in rows] == [
        (400, 100, 0.25),
        (0, 0, None),
    ]
