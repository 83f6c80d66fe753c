import pytest

from engine.learning import HALF_LIFE_DAYS
from forwarding.retired.clicks import usual_click_rate
from inventory.availability.stock import take_stock
from inventory.forecast.loading import load_outlook
from scheduling.evidence import WINDOW_DAYS, creative_weights, load_evidence
from tests.factories import booked, day, deliver, enquiry, text_ad, traffic

pytestmark = pytest.mark.django_db

SITE = {
    "section=news; daypart=morning": 100,
    "section=sports; daypart=morning": 300,
    "section=sports; daypart=evening": 600,
}


def impressions(contract):
    return load_evidence(load_outlook(), [contract.pk]).impressions[:, 0]


def test_counts_that_leave_something_out_are_shared_by_traffic():
    traffic(SITE)
    contract = booked()
    deliver(contract, 7, section="sports", daypart="evening", device="mobile")
    deliver(contract, 90, section="sports")
    deliver(contract, 1000)
    assert impressions(contract) == pytest.approx([100, 300 + 30, 600 + 60 + 7])


def test_dated_counts_fade_and_undated_ones_do_not():
    traffic({"daypart=morning": 1000})
    contract = booked()
    for on, count in (0, 1), (-HALF_LIFE_DAYS, 20), (None, 100), (-WINDOW_DAYS, 10**6):
        deliver(contract, count, on=on)
    assert impressions(contract) == pytest.approx([111])


def test_the_better_creative_gets_most_of_the_rotation():
    traffic(1000)
    good, poor = text_ad(), text_ad()
    contract = booked(creatives=[good, poor], rotation="clicks")
    deliver(contract, 5000, 200, creative=good)
    deliver(contract, 5000, 50, creative=poor)
    weights = creative_weights([contract, booked()], day(0))
    assert weights == pytest.approx({str(good.pk): 0.95, str(poor.pk): 0.05})


def test_the_usual_click_rate_falls_back_on_the_whole_site():
    traffic(SITE)
    contract = booked(first=0)
    assert usual_click_rate(enquiry(), take_stock()) is None
    deliver(contract, 1000, 30, section="sports")
    deliver(contract, 1000, 2, section="news")
    rates = [
        usual_click_rate(enquiry(targeting=f"section={s}"), take_stock())
        for s in ("sports", "news")
    ]
    assert rates == pytest.approx([0.03, 0.016])
