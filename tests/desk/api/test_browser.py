import pytest
from playwright.sync_api import expect

from campaigns.models import Advertiser
from tests.browser import accessibility_violations
from tests.desk.api.clients import bearer
from tests.desk.reports.crowd import SCRIPT

pytestmark = pytest.mark.browser


def test_the_reference_is_accessible_and_sends_requests(admin_page):
    admin_page.goto("/api/docs/")
    operation = admin_page.locator("#operations-advertisers-advertisers_create")
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.get_by_label("Request body", exact=True).fill('{"name": "From the reference"}')
    operation.get_by_role("button", name="Execute").click()
    expect(operation.locator(".live-responses-table")).to_contain_text("201")
    assert Advertiser.objects.get().name == "From the reference"
    assert accessibility_violations(admin_page) == []


def test_a_token_is_made_used_and_revoked(admin_page):
    admin_page.goto("/admin/api/token/add/")
    admin_page.locator("#id_name").fill(SCRIPT)
    admin_page.locator("[name=_save]").click()
    api = bearer(admin_page.get_by_label(SCRIPT).input_value())
    assert api.get("contracts/").status_code == 200
    assert accessibility_violations(admin_page) == []
    admin_page.get_by_role("link", name="Done").click()
    admin_page.get_by_role("link", name=SCRIPT).click()
    admin_page.get_by_role("button", name="Revoke").click()
    expect(admin_page.get_by_text("Revoked 1 token.")).to_be_visible()
    assert api.get("contracts/").status_code == 401
