import pytest

from campaigns.ad_warnings import ad_warnings
from tests.ads import OFFER, html_ad
from tests.factories import contract, day, placement, text_ad

pytestmark = pytest.mark.django_db

LINK = '<a href="%%CLICK_URL%%">'


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"html": f"{LINK}%%SITE%%"}, "does not know %%SITE%%"),
        ({"pixels": "https://example.net/?p={pageurl}"}, "does not know {pageurl}"),
        ({"html": f'{LINK}<script src="http://example.net/a.js">'}, "example.net by http://"),
        ({"pixels": "http://example.net/pixel"}, "example.net by http://"),
        ({"html": "<p>Boots"}, "no click macro"),
        ({"html": f'<a href="%%CLICK_URL%%{OFFER}">', "click_url": ""}, f"clicks go to {OFFER}"),
    ],
)
def test_what_is_said_about_an_ads_code(fields, words):
    assert ad_warnings(html_ad(LINK)) == []
    [warning] = ad_warnings(html_ad(**{"html": LINK} | fields))
    assert words in warning


@pytest.mark.parametrize(
    ("targeting", "taken"),
    [("", ""), ("placement=side", "300 × 250"), ("device!=mobile", "300 × 250, 728 × 90")],
)
def test_a_size_must_fit_a_placement_and_a_device_that_is_targeted(targeting, taken):
    placement("top", width=728, height=90, mobile_sizes="320x50")
    placement("side", width=300, height=250)
    ad = text_ad(width=320, height=50, contract=contract(targeting=targeting))
    expected = f"It is 320 × 50, which fits none of its placements. They take {taken}."
    assert ad_warnings(ad) == ([expected] if taken else [])


def test_days_outside_the_flight():
    [warning] = ad_warnings(text_ad(start=day(11), contract=contract()))
    assert "outside the flight" in warning
