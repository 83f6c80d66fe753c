"""The editor of ads in Chromium."""

import pytest
from playwright.sync_api import expect

from campaigns.models import Creative
from tests.ads import OFFER, SIZE_TAG, zipped
from tests.desk.admin.posts import png, url_of
from tests.factories import booked, day, placement, traffic

pytestmark = pytest.mark.browser


def test_the_preview_says_whether_an_ad_draws_and_where_it_leads(admin_page, browser_problems):
    browser_problems.expect("undone")
    admin_page.goto("/admin/campaigns/housead/add/")
    admin_page.get_by_role("radio", name="HTML", exact=True).check()
    preview = admin_page.locator("[data-preview]")

    admin_page.fill("#id_html", "%%SITE%%<script>undone()</script>")
    expect(preview).to_contain_text("This would be no impression. The ad's script failed")
    expect(preview).to_contain_text("does not know %%SITE%%")

    admin_page.fill("#id_click_url", OFFER)
    admin_page.fill("#id_html", '<a href="javascript:window.open(clickTag)">Boots</a>')
    expect(preview).to_contain_text("It draws")
    admin_page.frame_locator("iframe").get_by_text("Boots").click()
    expect(preview).to_contain_text(f"The click would count, and asks for {OFFER}")


def test_dropped_files_become_creatives_and_the_quote_follows_their_days(admin_page):
    placement(width=300, height=250)
    traffic(100)
    sold = booked(100)
    sold.creatives.update(end=day(2))
    admin_page.goto(url_of(sold))
    bundle = zipped({"index.html": f"{SIZE_TAG}<p onclick='window.open(clickTag)'>Boots"}).read()
    files = {"Box.png": png(), "Too wide.png": png(728, 90), "Moving.zip": bundle}
    admin_page.set_input_files(
        "[data-drop] input",
        [{"name": name, "mimeType": "*/*", "buffer": content} for name, content in files.items()],
    )

    rows = admin_page.locator("[data-creative]:visible")
    expect(rows.nth(2)).to_contain_text("728 × 90, which fits none of its placements")
    expect(rows.nth(3)).to_contain_text("It draws")
    expect(admin_page.locator("[data-verdict]")).to_contain_text("900 to spare")
    for row in rows.nth(1), rows.nth(3):
        row.get_by_text("Its own days").click()
        row.get_by_label("Shows through").fill(str(day(7)))
    expect(admin_page.locator("[data-verdict]")).to_contain_text("600 to spare")
    admin_page.get_by_role("button", name="Save changes").click()

    expect(admin_page.get_by_text("“Too wide”: It is 728 × 90")).to_be_visible()
    assert list(Creative.objects.values_list("name", "kind", "width", "click_url"))[1:] == [
        ("Box", "image", 300, OFFER),
        ("Too wide", "image", 728, OFFER),
        ("Moving", "bundle", 300, OFFER),
    ]
