"""An unsold slot collapses, keeps the space reserved for it, or runs the publisher's fallback."""

import pytest

from tests.factories import traffic
from tests.serving.publisher import A_WHILE, settled, until
from tests.serving.rig import house_ad

pytestmark = pytest.mark.browser


def unsold(fallback):
    return f'<div id="a" data-adlot="default">Loading<template>{fallback}</template></div>'


def test_reserved_space_stays_and_other_slots_collapse_until_they_are_sold(page, visit):
    def heights():
        return page.eval_on_selector_all("[data-adlot]", "all => all.map((e) => e.offsetHeight)")

    traffic(1000)
    visit(
        "<style>.tall { min-height: 250px } .labelled::before { content: 'Advertisement' }</style>"
        '<div data-adlot="default" style="height: 90px"></div>'
        '<div data-adlot="default" class="tall"></div>'
        '<div data-adlot="default" style="width: 320px; aspect-ratio: 320 / 50"></div>'
        '<div data-adlot="default" class="labelled" style="display: flex; padding: 9px"></div>'
    )
    assert heights() == [90, 250, 50, 0]
    house_ad()
    page.evaluate("document.body.innerHTML = document.body.innerHTML")  # As a page cache does.
    page.wait_for_selector(".labelled[data-adlot-state=filled]")
    assert page.eval_on_selector(".labelled", "slot => slot.style.display") == "flex"


def test_a_fallback_runs_its_scripts_in_order_and_gives_way_to_an_ad(page, visit, publisher):
    traffic(1000)
    publisher.scripts["/network.js"] = "window.network = 'Network'"
    decisions = visit(
        unsold(
            '<b>Own</b> <script src="/network.js"></script>'
            "<script>document.write('<i>', network); document.writeln('</i>')</script>"
        )
    )
    page.wait_for_selector("#a i")
    page.wait_for_timeout(A_WHILE)
    assert (page.inner_text("#a"), page.is_visible("h1")) == ("Own Network", True)
    assert (page.get_attribute("#a", "data-adlot-state"), len(decisions)) == ("empty", 1)
    house_ad()
    page.evaluate("adlot.refresh()")
    settled(page)
    assert (page.inner_text("#a"), page.locator("#a > template").count()) == ("Subscribe", 1)


def test_it_runs_when_adlot_is_down_but_only_in_a_slot_that_shows(page, visit, browser_problems):
    browser_problems.expect("ERR_FAILED")
    page.route("**/decision", lambda route: route.abort())
    visit(f"<details>{unsold('<script>window.runs = (window.runs ?? 0) + 1</script>')}</details>")
    page.wait_for_timeout(A_WHILE)
    assert page.evaluate("window.runs") is None
    page.click("details")
    until(page, lambda: page.evaluate("window.runs") == 1)


def test_under_a_nonce_only_the_scripts_that_have_it_run(page, visit, publisher):
    traffic(1000)
    publisher.headers["Content-Security-Policy"] = "script-src 'nonce-abc' 'strict-dynamic'"
    scripts = '<script>window.foreign = 1</script><script nonce="abc">window.own = 1</script>'
    visit(unsold(scripts), 'nonce="abc"')
    until(page, lambda: page.evaluate("window.own"))
    assert page.evaluate("window.foreign") is None
