import pytest

from campaigns.models import Advertiser, Contract, Preferences
from inventory.availability.stock import take_stock
from scheduling import evidence
from scheduling.allocating import Methods
from scheduling.click_forecast import expected_click_rate
from scheduling.evidence import WINDOW_DAYS, teaching_contracts
from scheduling.previews import preview_day
from tests.factories import booked, contract, day, deliver, enquiry, traffic

pytestmark = pytest.mark.django_db

SECTIONS = ("arts", "news", "sports")


@pytest.fixture(autouse=True)
def site():
    traffic({f"section={s}; device={d}": 1000 for s in SECTIONS for d in ("desktop", "mobile")})


def buyer(name):
    return Advertiser.objects.get_or_create(name=name)[0]


def ended(name, ago=2, **clicks):
    """A contract that is over, with 20,000 impressions and 100 clicks a section unless named."""
    past = contract(60_000, -ago - 10, -ago, advertiser=buyer(name), status=Contract.Status.BOOKED)
    past.save()
    for section in SECTIONS:
        deliver(past, 20_000, clicks.get(section, 100), on=-ago, section=section)
    return past


def shares(sold, **methods):
    """The share of each section in the contract's first day."""
    table = preview_day(day(1), Methods.chosen(**methods)).solved.table
    shown = table.probabilities.toarray()[:, table.contracts.tolist().index(sold.pk)] * table.supply
    names, codes = table.segments.column("section")
    return {name: shown[codes == n].sum() / shown.sum() for n, name in enumerate(names)}


def test_sites_that_never_chose_an_estimator_learn_from_attributes():
    assert Methods.chosen().estimator == "attributes"
    Preferences(holdout=5).save()
    assert Methods.chosen().estimator == "attributes"
    Preferences.objects.update(estimator="shrinkage")
    assert Methods.chosen().estimator == "shrinkage"


def test_a_renewal_starts_where_its_advertiser_did_well_and_still_shows_everywhere():
    ended("Boots", sports=400)
    ended("Books", arts=400)
    boots, books = (booked(5000, advertiser=buyer(name)) for name in ("Boots", "Books"))
    assert shares(boots)["sports"] > 0.75
    assert shares(books)["arts"] > 0.75
    assert min(shares(boots).values()) > 0.05
    assert shares(boots, estimator="shrinkage")["sports"] == pytest.approx(1 / 3, abs=0.01)


def test_what_an_advertiser_did_lately_outweighs_what_it_did_long_ago():
    past = ended("Boots", sports=300)
    deliver(past, 40_000, 2000, on=-170, section="arts")
    assert shares(booked(5000, advertiser=buyer("Boots")))["sports"] > 0.75


def test_the_earlier_contracts_that_are_read_are_bounded(monkeypatch):
    monkeypatch.setattr(evidence, "_OF_ALL", 4)
    own = [ended("Boots", ago) for ago in (10, 11, 12, 13, 14)]
    second = [ended("Books", ago) for ago in (5, 6)]
    other, _, _ = ended("Other", 1), ended("Gone", WINDOW_DAYS), booked()
    asked = [buyer(name).pk for name in ("Boots", "Gone", "Books")]
    chosen = teaching_contracts(day(0), asked, without=[own[0].pk], others=1)
    assert list(chosen) == [c.pk for c in (*own[1:4], second[0], other)]


def test_the_expected_click_rate_follows_the_pages_the_advertiser_and_the_contract():
    def rate(section, name=None, **fields):
        asked = enquiry(targeting=f"section={section}", **fields)
        return expected_click_rate(asked, take_stock(), name and buyer(name).pk)

    assert rate("news") is None
    for number in range(6):
        ended(f"Other {number}", news=200)
    boots = ended("Boots", news=200, sports=400)
    assert rate("news") == pytest.approx(0.01, rel=0.15)
    assert rate("arts", "New") == pytest.approx(0.005, rel=0.15)
    assert 1.3 * rate("sports") < rate("sports", "Boots") < 0.02
    assert rate("sports", "Boots", contract_id=boots.pk) == pytest.approx(0.02, rel=0.1)
