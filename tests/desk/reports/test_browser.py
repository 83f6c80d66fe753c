import csv

import pytest
from playwright.sync_api import expect

from campaigns.models import Advertiser, Contract, Creative, Preferences
from desk.reports.models import ReportLink
from desk.roles import SALES
from tests.browser import accessibility_violations
from tests.desk.reports.crowd import SCRIPT
from tests.desk.staff import staff
from tests.factories import deliver

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]
PHONE_AT_NIGHT = {"viewport": {"width": 390, "height": 844}, "color_scheme": "dark"}


def test_a_seller_filters_exports_shares_and_revokes(page_as, page, sales, browser_problems):
    seller = page_as(staff(SALES))
    seller.goto("/admin/reports/report/")
    seller.get_by_label("Group by").get_by_text("Contract").click()
    seller.get_by_label("Placement", exact=True).select_option("top")
    seller.get_by_role("button", name="Apply").click()
    expect(seller.locator("#report tfoot")).to_contain_text("1,500")
    with seller.expect_download() as download:
        seller.get_by_text("Export CSV").click()
    rows = list(csv.reader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert [row[:3] for row in rows[1:]] == [
        ["Boots", "Acme, Inc.", "1000"],
        ["Tea", "Brew", "500"],
    ]

    seller.goto(f"/admin/reports/reportlink/add/?advertiser={sales.brew.pk}")
    seller.locator("[name=_save]").click()
    page.goto(seller.get_by_label("Send this address").input_value())
    expect(page.locator("#report tfoot")).to_contain_text("700")
    seller.get_by_role("button", name="Revoke").click()
    expect(seller.get_by_text("Revoked 1 link.")).to_be_visible()
    browser_problems.expect("404")
    page.reload()
    expect(page.get_by_role("heading")).to_have_text("This link does not work")


@pytest.mark.parametrize("options", [{}, PHONE_AT_NIGHT], ids=["desktop", "phone"])
def test_pages_are_accessible_fit_and_show_scripts_as_text(page_as, admin_user, sales, options):
    Advertiser.objects.filter(pk=sales.acme.pk).update(name=SCRIPT, contact=SCRIPT, address=SCRIPT)
    Contract.objects.filter(pk=sales.boots.pk).update(name=SCRIPT)
    Creative.objects.update(name=SCRIPT)
    Preferences.objects.create(publisher=SCRIPT, address=SCRIPT)
    deliver(sales.boots, 10)
    link = ReportLink.objects.create(advertiser=sales.acme, label=SCRIPT, show_spend=True)
    page = page_as(admin_user, **options)
    for path in [
        "/admin/reports/report/?by=creative",
        "/admin/reports/statement/",
        "/admin/reports/statement/?format=print",
        f"/admin/reports/report/order/{sales.boots.pk}/",
        f"/admin/reports/reportlink/{link.pk}/change/",
        f"{link.path}?by=contract",
    ]:
        page.goto(path)
        expect(page.locator("body")).to_contain_text(SCRIPT)
        assert page.locator("img[src=x]").count() == 0, path
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), path
        assert accessibility_violations(page) == [], path
