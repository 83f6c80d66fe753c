import pytest

from inventory.availability.offers import offers
from inventory.availability.quotes import quote
from inventory.booking import book
from tests.factories import booked, contract, day, enquiry, traffic

pytestmark = pytest.mark.django_db


@pytest.fixture
def offered():
    traffic({"section=sports": 600, "section=news": 100, "section=arts": 300, "section=home": 2000})
    booked(4000, targeting="section=sports")
    return lambda impressions: offers(quote(enquiry(targeting="section=sports")), impressions)


def test_what_fits_needs_no_offer(offered):
    assert offered(2000) == []


def test_each_offer_is_the_least_change_of_its_kind(offered):
    quantity, end, wider = offered(4500)
    assert quantity.impressions == 2000
    assert end.enquiry.end == day(15)
    assert (wider.text, str(wider.enquiry.targeting)) == (
        "Also run on section arts",
        "section=arts|sports",
    )


@pytest.mark.parametrize("position", range(3))
def test_every_offer_can_be_booked(offered, position):
    offer = offered(4500)[position]
    taken = contract(offer.impressions, targeting=str(offer.enquiry.targeting))
    taken.end = offer.enquiry.end
    assert book(taken).pk


def test_nothing_is_offered_that_does_not_fit(offered):
    assert [offer.change for offer in offered(10**9)] == ["quantity"]
