"""The desk as staff meet it. A console error or a request to another host fails any of these."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from campaigns.models import Advertiser, Constraint, Contract, HouseAd
from campaigns.vocabulary import adopt
from desk.roles import AD_OPERATIONS, SALES, VIEWER
from inventory.models import Adjustment
from tests.browser import accessibility_violations
from tests.desk.admin.posts import ADD, png, url_of
from tests.desk.staff import staff
from tests.factories import booked, day, deliver, placement, text_ad, traffic

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("live_server", "sections")]

SCRIPT = "\"><img src=x onerror=console.error(1)></script>'{{7*7}}"
PHONE = {"width": 390, "height": 800}


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def violations_once_settled(page):
    """A panel is dimmed on purpose while it waits for its answer."""
    page.wait_for_load_state()
    expect(page.locator(".ui-booking [aria-busy]")).to_have_count(0)
    return accessibility_violations(page)


def flight(first=1, last=10):
    return f"{ADD}?start={day(first)}&end={day(last)}"


def test_a_sellers_day(page_as):
    booked(4000, 0, 10, "section=sports", name="Rival")
    page = page_as(staff(SALES))
    page.goto(ADD)
    verdict = page.locator("[data-verdict]")

    press(page, "New advertiser")
    page.get_by_label("New advertiser").fill("Harbour Bikes")
    page.get_by_label("Contract name").fill("Spring")
    page.get_by_label("First day").fill(str(day(1)))
    page.get_by_label("Last day").fill(str(day(10)))
    page.get_by_label("Price").fill("8")
    press(page, "+ Section")
    press(page, "sports")
    page.get_by_label("Impressions", exact=True).fill("6k")
    expect(verdict).to_contain_text(
        re.compile(r"Only 2,\d{3} impressions are left on section sports")
    )
    expect(page.get_by_role("link", name="Rival")).to_be_visible()
    press(page, "Section")
    expect(page.locator("[data-breakdown] li")).to_contain_text(["Sports"])

    press(page, "Book")
    expect(page.locator("#id_impressions_error")).to_contain_text("“Spring” needs 6,000")
    expect(page.get_by_label("New advertiser")).to_have_value("Harbour Bikes")
    assert violations_once_settled(page) == []

    page.get_by_role("button", name="on section news").click()
    expect(verdict).to_contain_text("It fits")
    expect(page.get_by_role("button", name="news", pressed=True)).to_be_visible()
    expect(page.locator("#availability")).to_contain_text("$48.00")
    press(page, "Book")
    expect(page.get_by_text("“Spring” is booked.")).to_be_visible()

    page.get_by_role("link", name="Edit", exact=True).click()
    press(page, "Add a creative")
    banner = {"name": "banner.png", "mimeType": "image/png", "buffer": png()}
    page.locator("[type=file][name$=image]").set_input_files(banner)
    expect(page.locator("[data-preview] img")).to_be_visible()
    expect(page.get_by_label("Width")).to_have_value("300")
    expect(page.get_by_label("Or its address")).to_be_empty()
    page.get_by_label("Destination").fill("https://example.com/bikes")
    press(page, "Save changes")
    expect(page.get_by_text("“Spring” is saved.")).to_be_visible()

    sold = Contract.objects.get(name="Spring", targeting="section=news|sports", impressions=6000)
    assert sold.creatives.get().size == (300, 250)
    assert not sold.deliveries.exists()
    deliver(sold, 1234, 56, section="news")
    page.goto(f"/admin/reports/report/?by=contract&start={day(0)}&end={day(0)}")
    expect(page.get_by_role("row", name="Spring")).to_contain_text("1,234")
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert re.search(r"Spring.*,1234,56,", Path(download.value.path()).read_text("utf-8-sig"))


def test_booking_without_javascript(page_as, admin_user):
    Advertiser.objects.create(name="Example Ltd")
    page = page_as(admin_user, java_script_enabled=False)
    page.goto(flight())
    page.locator("#id_advertiser").select_option(label="Example Ltd")
    page.get_by_label("Contract name").fill("Spring")
    page.get_by_label("Impressions", exact=True).fill("5k")
    page.get_by_label("Rules").fill("section=news")
    press(page, "Check availability")
    page.get_by_role("button", name="Lower the quantity to 4,000").click()
    press(page, "Hold")
    press(page, "Yes, hold it")
    expect(page.get_by_text("“Spring” is held.")).to_be_visible()
    assert Contract.objects.values_list("status", "impressions").get() == ("held", 4000)


def test_the_pickers_write_what_they_show(admin_page):
    adopt("country", [f"land {n}" for n in range(40)])
    admin_page.goto(f"{flight()}&targeting=section!%3Dnews")
    text = admin_page.locator("#id_targeting")
    admin_page.get_by_label("Section: include or exclude").select_option("is")
    press(admin_page, "+ Country")
    admin_page.get_by_label("Search Country").fill("land 3")
    admin_page.keyboard.press("Enter")
    expect(text).to_have_value("section=news; country=land 3")
    press(admin_page, "Remove the rule on Country")
    expect(admin_page.locator("[data-verdict]")).to_contain_text("4,000 impressions are left")


def test_an_html_creative_is_previewed_away_from_the_users_session(admin_page):
    probe = "<script>try { parent.document.title } catch { document.write('Shut out') }</script>"
    admin_page.goto("/admin/campaigns/housead/add/")
    admin_page.get_by_role("radio", name="HTML", exact=True).check()
    admin_page.locator("#id_html").fill(probe)
    expect(admin_page.frame_locator("iframe").locator("body")).to_have_text("Shut out")


def test_each_roles_limits(page_as, browser_problems):
    browser_problems.expect("status of 403")
    sold = booked(8000, name="Spring")

    viewer = page_as(staff(VIEWER))
    viewer.goto(url_of(sold))
    expect(viewer.locator("[data-verdict]")).to_contain_text("It fits")
    expect(viewer.get_by_label("Impressions", exact=True)).to_be_disabled()
    expect(viewer.get_by_text(re.compile("Save changes|New booking|Renew|Pause"))).to_have_count(0)
    viewer.goto(ADD)
    expect(viewer.get_by_role("heading")).to_have_text("Your role does not allow this")

    seller = page_as(staff(SALES))
    seller.goto(url_of(placement()))
    expect(seller.get_by_role("button", name="Save")).to_have_count(0)
    assert seller.goto("/admin/inventory/adjustment/add/").status == 403

    operator = page_as(staff(AD_OPERATIONS))
    operator.goto(f"/admin/inventory/adjustment/add/?start={day(1)}&end={day(10)}&reason=Outage")
    operator.get_by_label("Multiply by").fill("0.5")
    press(operator, "Save")
    expect(operator.get_by_role("row", name="Spring")).to_contain_text("3,000")
    operator.get_by_label("It is so anyway").check()
    press(operator, "Save")
    expect(operator.get_by_role("row", name="Outage")).to_contain_text("-50%")
    assert operator.goto("/admin/auth/user/").status == 403


def test_script_text_in_every_name_stays_text(admin_page):
    word = SCRIPT.replace("=", ":")  # As placements and values spell it.
    traffic({f"placement={word}; section={word}": 100})
    saved = Constraint.objects.create(name=SCRIPT, targeting=f"section={word}")
    ad = {"name": SCRIPT, "text": SCRIPT}
    buyer = Advertiser.objects.create(name=SCRIPT, contact=SCRIPT)
    sold = booked(900, advertiser=buyer, constraint=saved, creatives=[text_ad(**ad)], name=SCRIPT)
    deliver(sold, 1, creative=sold.creatives.get(), section=word)
    rows = [
        *(buyer, saved, sold, sold.creatives.get(), placement(word), adopt("section")),
        HouseAd.objects.create(kind="text", **ad),
        Adjustment.objects.create(reason=SCRIPT, start=day(40), end=day(41), factor=2),
    ]
    urls = [url for row in rows for url in (url_of(row), re.sub(r"\d+/change/", "", url_of(row)))]
    urls += [url_of(sold, "history"), url_of(buyer, "delete"), "/admin/campaigns/delivery/"]
    urls += [f"{ADD}?copy={sold.pk}"]
    for url in urls:
        assert "&lt;img src" in admin_page.goto(url).text(), url
        assert admin_page.locator("img[src^=x]").count() == 0, url
    expect(admin_page.locator(".ui-rivals a")).to_have_text(SCRIPT)
    press(admin_page, "+ Section")
    expect(admin_page.locator(".ui-rule .ui-chip").first).to_have_text(word)


def test_the_desk_fits_a_phone_in_the_dark(page_as, admin_user):
    sold = booked()
    page = page_as(admin_user, viewport=PHONE, color_scheme="dark")
    for url in url_of(sold), "/admin/campaigns/contract/", "/admin/campaigns/preferences/":
        page.goto(url)
        expect(page.locator("[aria-busy=true]")).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], url
        assert violations_once_settled(page) == [], url
