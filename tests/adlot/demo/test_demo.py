import json
import signal

import pytest

from tests.browser import accessibility_violations
from tests.sites import Site, wait_for

MEASURED = "SELECT coalesce(sum(pageviews), 0) FROM inventory_traffic WHERE source = 'measured'"

# One process for both visits, because starting Python is most of their cost.
COME_BACK = """
import json
from datetime import timedelta
from adlot.demo.preparation import prepare
from campaigns import clock
from campaigns.models import Advertiser, Contract
from inventory.models import Traffic

def visit(days):
    with clock.simulated(lambda: start + timedelta(days=days)):
        password, today = prepare(fresh=False).password, clock.today()
        booked = Contract.objects.with_totals().filter(status="booked")
        live = booked.filter(start__lte=today, end__gte=today)
        goals = live.filter(share=None)
        yesterday = today - timedelta(days=1)
        print(json.dumps({
            "password": password,
            "edit kept": Advertiser.objects.filter(name="Mine").exists(),
            "live": live.count(),
            "overshot": any(contract.delivered > contract.impressions for contract in goals),
            "current": live.filter(days__date=yesterday).exists()
            and Traffic.objects.filter(date=yesterday).exists(),
        }))

start = clock.now()
Advertiser.objects.create(name="Mine")
visit(3)
visit(40)
"""


@pytest.mark.browser
@pytest.mark.processes
def test_the_demo_shows_live_ads_and_can_be_come_back_to(new_site, page):
    site = new_site(set_up=False, DATABASE_URL="postgres://127.0.0.1:1/real")
    server = site.start("demo", "--json")
    login, demo = json.loads(server.output), Site(site.home / "demo")
    assert [path.name for path in site.home.iterdir()] == ["demo"]

    page.goto(f"{login['url']}/demo/sports/")
    page.wait_for_function("document.querySelectorAll('[data-adlot-state=filled]').length == 4")
    assert page.locator("[data-adlot=tiles] a").count() == 3
    assert accessibility_violations(page) == []
    wait_for(lambda: demo.sql(MEASURED) == [(4,)])

    page.get_by_role("link", name="Food", exact=True).click()
    for placement in "leaderboard", "sidebar", "article":
        page.wait_for_selector(f"[data-adlot={placement}] img[alt^='Tidewater Kitchen']")
    assert page.evaluate("localStorage['adlot-visitor']")

    page.get_by_role("link", name="sales desk").click()
    page.fill("[name=username]", login["username"])
    page.fill("[name=password]", login["password"])
    page.keyboard.press("Enter")
    page.wait_for_url("**/admin/")
    page.close()
    assert server.stop(signal.SIGINT) == 0
    assert server.log == ""

    soon, weeks_later = map(json.loads, demo.python(COME_BACK).splitlines())
    for visit, kept in ((soon, True), (weeks_later, False)):
        assert visit.pop("live") >= 10
        usual = {"password": login["password"], "overshot": False, "current": True}
        assert visit == usual | {"edit kept": kept}
