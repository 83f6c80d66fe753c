"""A sponsorship is judged by its share, and never by the estimate of its impressions."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.urls import reverse

from billing.currency import Currency
from campaigns import clock
from campaigns.audience import add_audience, audience_of
from campaigns.models import AudienceCount, Contract
from campaigns.targeting import Targeting
from desk.dashboards.attention import concerns
from desk.dashboards.headlines import revenue
from desk.dashboards.weeks import Calendar
from desk.reports.digest import compose
from desk.selling.copies import renewal_of
from desk.selling.make_goods import make_good, make_goods, missing
from inventory.availability.stock import take_stock
from inventory.booking import book
from inventory.booking.lifecycle import change_status
from scheduling.creative_faults import creative_faults
from scheduling.pacing import pacings
from scheduling.projections import at_risk
from scheduling.runs import publish
from tests.factories import booked, day, deliver, placement, text_ad, traffic
from tests.inventory.availability.test_deals import sponsor, visitors

pytestmark = pytest.mark.django_db


def counted(contract, on=-1, **counts):
    add_audience([AudienceCount(contract=contract, date=day(on), **counts)])


def running(percent=25, **fields):
    """A sponsorship that began four days ago, and has five whole days to go."""
    traffic(1000)
    return sponsor(percent, -4, 5, created=clock.now() - timedelta(days=9), **fields)


def judged():
    found = pacings(Contract.objects.all(), clock.now())
    return found[0].verdict[0], [concern.key for concern in concerns(found)]


def current(contract):
    return Contract.objects.with_totals().get(pk=contract.pk)


@pytest.mark.parametrize("impressions", [3, 90_000])
def test_with_its_share_it_is_on_track_whatever_its_impressions(impressions):
    contract = running()
    deliver(contract, impressions, on=-1)
    counted(contract, matching_views=4000, sponsored_views=985)

    assert judged() == ("On track", [])
    assert not missing(current(contract))


def test_it_is_under_its_share_once_enough_page_views_show_it(admin_client):
    contract = running()
    assert judged() == ("Under its share", ["under-share"])  # No page has asked for it.
    counted(contract, matching_views=900, sponsored_views=180)
    assert judged() == ("On track", [])
    counted(contract, -2, matching_views=1100, sponsored_views=220)

    assert judged() == ("Under its share", ["under-share"])
    assert (
        "100 page views fewer"
        in admin_client.get(reverse("dashboards:contract", args=[contract.pk])).text
    )
    for page in "admin:index", "admin:campaigns_contract_changelist":
        assert "20% of 25%" in admin_client.get(reverse(page)).text


def test_days_are_judged_by_the_share_that_was_sold_then():
    contract = running(10)
    counted(contract, -2, matching_views=3000, sponsored_views=300)
    contract.share = Decimal(50)
    counted(book(contract), matching_views=1000, sponsored_views=500)

    assert (judged(), audience_of(contract).sold) == (("On track", []), 20)


def test_it_is_at_risk_even_past_its_estimate():
    traffic(1000)
    placement(slots=2)
    sponsor(100, 1, 2)
    second = sponsor(60, 1, 2, name="Second")
    deliver(second, 5000, on=-1)
    placement(slots=1)
    publish()

    assert [(c, c.shortfall) for c in at_risk()] == [(second, 1200)]
    assert "1,200 impressions short of its 60% sponsorship" in compose(at_risk())[1]


def test_a_sponsors_creative_that_fits_nowhere_is_named():
    contract = running(creatives=[text_ad(width=300, height=250)])
    placement(width=728, height=90)

    assert [fault.contract for fault in creative_faults(take_stock())] == [contract]


def test_sponsored_days_are_sold_and_earn(admin_client):
    traffic({"section=news": 700, "section=sports": 300})
    contract = sponsor(50, 2, 4, "section=sports", pricing="flat", price=Decimal(900))
    stock = take_stock()
    sports, news = (
        Calendar(stock, day(0)).row(Targeting.only("section", name)).cells
        for name in ("sports", "news")
    )

    assert (sum(c.sold for c in sports), sum(c.sponsored_days for c in sports)) == (450, 3)
    assert not any(cell.sold or cell.sponsors for cell in news)
    planned = revenue(stock, Currency("USD"), 0)
    assert planned.to_come + planned.later == 900
    page = admin_client.get(reverse("dashboards:calendar"))
    assert page.text.count('class="dash-sponsored"') == 3
    assert contract.advertiser.name in page.text


def test_goals_are_not_counted_on_the_pages_that_a_sponsor_has():
    traffic({"section=news": 700, "section=sports": 300})
    sponsor(100, 2, 2, "section=sports")
    booked(600, 2, 2)
    news = Calendar(take_stock(), day(0)).row(Targeting.only("section", "news"))

    assert sum(cell.sold for cell in news.cells) == 600


def test_a_share_that_was_missed_is_made_good_by_free_days_at_that_share():
    contract = running(takeover=True)
    deliver(contract, 1200, on=-1)
    counted(contract, matching_views=4000, sponsored_views=600)
    sponsor(100, 6, 7)

    assert missing(current(contract)) == 800
    free = make_good(contract.pk, "free_line")
    assert (free.share, free.takeover, free.price, free.end - free.start) == (
        *(25, True, 0),
        timedelta(days=3),
    )
    assert not free.start <= day(7) <= free.end
    assert not missing(current(contract))


def test_a_make_good_keeps_the_cap():
    traffic(1400)
    visitors({1: 200, 8: 150})
    contract = booked(600, 1, 2, frequency_cap=1)
    change_status(contract.pk, Contract.Status.COMPLETED)
    booked(300, 1, 1, frequency_cap=1)

    assert not any("cap" in offer.text for offer in make_goods(current(contract)))
    assert make_good(contract.pk, "free_line").frequency_cap == 1


def test_the_rest_of_a_sponsorship_that_was_ended_is_its_days():
    contract = running(pricing="flat", price=Decimal(1000))
    for past in range(-4, 0):
        deliver(contract, 9000, on=past)
    rest = renewal_of(change_status(contract.pk, Contract.Status.COMPLETED))

    assert [rest[name] for name in ("start", "end", "impressions")] == [day(1), day(5), None]
    assert (rest["share"], rest["price"]) == (25, 600)
