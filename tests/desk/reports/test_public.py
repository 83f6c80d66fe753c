import pytest

from desk.reports.forms import AdvertiserReportForm
from desk.reports.models import ReportLink
from desk.roles import SALES
from tests.desk.staff import staff
from tests.factories import booked

LINKS = "/admin/reports/reportlink/"


@pytest.fixture
def link(sales):
    return ReportLink.objects.create(advertiser=sales.acme, label="Private label")


def test_a_link_shows_only_its_own_advertiser(client, link, sales):
    booked(name="Unsigned draft", advertiser=sales.acme, status="draft")
    for by in AdvertiserReportForm.GROUPINGS:
        query = {"by": by, "advertiser": sales.brew.pk, "targeting": "section=x"}
        page = client.get(link.path, query)
        assert page.context["report"].total.impressions == 4000
        for text in page.text, client.get(link.path, query | {"format": "csv"}).text:
            for secret in "Brew", "Tea", "Unsigned", "Private", "sports", "$", "USD", "40.00":
                assert secret not in text


def test_it_cannot_be_steered_to_anything_else(client, link, sales):
    for query in {"contract": sales.tea.pk}, {"by": "attribute:section"}, {"sort": "-revenue"}:
        page = client.get(link.path, query | {"format": "csv"})
        assert "report" not in page.context
        assert "Tea" not in page.text
    assert client.post(link.path).status_code == 405


def test_spend_is_shown_on_request(client, sales):
    link = ReportLink.objects.create(advertiser=sales.acme, show_spend=True)
    assert "$40.00" in client.get(link.path).text
    assert "Spend (USD)" in client.get(link.path, {"format": "csv"}).text


def test_the_address_is_kept_from_caches_and_other_sites(client, link):
    headers = client.get(link.path).headers
    assert "no-store" in headers["Cache-Control"]
    assert (headers["Referrer-Policy"], headers["X-Robots-Tag"][:7]) == ("no-referrer", "noindex")


def test_a_seller_makes_a_link_and_revokes_it(client, sales, settings):
    settings.ADLOT_PUBLIC_URL = "https://ads.example.com"
    client.force_login(staff(SALES))
    page = client.post(f"{LINKS}add/", {"advertiser": sales.acme.pk}, follow=True)
    link = ReportLink.objects.get()
    assert f'value="https://ads.example.com{link.path}"' in page.text

    client.post(f"{LINKS}{link.pk}/change/", {"advertiser": sales.brew.pk})
    assert "Boots" in client.get(link.path).text

    client.post(LINKS, {"action": "revoke", "_selected_action": link.pk})
    for path in link.path, f"{link.path}?format=csv", "/reports/unknown/":
        gone = client.get(path)
        assert (gone.status_code, "Acme" in gone.text) == (404, False)
