from decimal import Decimal

import pytest
from django.urls import reverse

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Constraint, Contract, Order
from desk.selling.make_goods import make_good, make_goods, missing
from scheduling.projections import at_risk, with_shortfall
from scheduling.runs import publish
from tests.desk.api.clients import client_of
from tests.factories import booked, contract, day, deliver, traffic

pytestmark = pytest.mark.django_db
SPORTS = "section=sports"


def current(sold):
    return with_shortfall(Contract.objects.all(), clock.now()).get(pk=sold.pk)


def offered(sold):
    return {offer.kind: offer for offer in make_goods(current(sold))}


@pytest.fixture
def risky():
    """4,500 on sports in five days, which have fallen to 600 a day: 1,500 short."""
    traffic({SPORTS: 1000, "section=news": 1000}, range(1, 31))
    saved = Constraint.objects.create(name="Fans", targeting=SPORTS)
    sold = booked(4500, 1, 5, constraint=saved, price=Decimal(4))
    traffic({SPORTS: 600, "section=news": 1000}, range(1, 31))
    publish()
    return sold


@pytest.fixture
def short():
    """It ended yesterday, 2,300 short. Others have 3,000 of the next three days' 3,000."""
    traffic(1000, range(1, 31))
    booked(3000, 1, 3)
    order = Order.objects.create(advertiser=contract().advertiser, name="Spring")
    sold = booked(9000, -9, -1, status="completed", price=Decimal(4), order=order)
    deliver(sold, 6700, on=-2)
    return sold


@pytest.mark.parametrize("kind", ["end", "targeting"])
def test_more_days_or_pages_end_the_risk(risky, kind):
    saved = make_good(risky.pk, kind)
    assert (saved.end, str(saved.full_targeting)) == (
        (day(8), SPORTS) if kind == "end" else (day(5), "section=news|sports")
    )
    publish()
    assert (list(at_risk()), offered(risky)) == ([], {})


def test_a_free_line_follows_a_contract_at_risk(risky):
    free = make_good(risky.pk, "free_line")
    assert (free.impressions, free.start, free.end, free.price) == (1500, day(6), day(8), 0)
    assert (free.make_good_for, free.constraint, free.creatives.count()) == (
        risky,
        risky.constraint,
        1,
    )
    assert risky.creatives.count() == 1


def test_a_later_last_day_books_an_ended_contract_again(short):
    saved = make_good(short.pk, "end")
    assert (saved.status, saved.end, saved.impressions) == ("booked", day(6), 9000)


def test_what_is_made_good_is_not_offered_twice(short):
    free = make_good(short.pk, "free_line")
    assert (free.impressions, free.end, free.order) == (2300, day(6), short.order)
    assert (missing(current(short)), offered(short)) == (0, {})
    with pytest.raises(Refusal, match="not on offer"):
        make_good(short.pk, "free_line")
    Contract.objects.filter(pk=free.pk).update(status="cancelled")
    assert set(offered(short)) == {"end", "free_line"}


def test_an_offer_that_has_changed_is_not_booked(short):
    seen = offered(short)["end"].text
    booked(1000, 4, 4)
    with pytest.raises(Refusal, match="not on offer"):
        make_good(short.pk, "end", seen)


def test_a_price_per_day_is_not_extended_at_the_buyers_cost(short):
    Contract.objects.filter(pk=short.pk).update(pricing="cpd")
    assert set(offered(short)) == {"free_line"}


def test_nothing_is_offered_that_does_not_fit(short):
    booked(26_000, 4, 30)
    assert (missing(current(short)), offered(short)) == (2300, {})


def test_one_click_in_the_admin(short, admin_client):
    path = reverse("admin:campaigns_contract_make_good", args=[short.pk])
    assert path in admin_client.get(reverse("dashboards:contract", args=[short.pk])).text
    offer = admin_client.get(path).context["make_goods"][-1]
    click = {"kind": offer.kind, "text": offer.text}
    assert "A free make-good for" in admin_client.post(path, click, follow=True).text
    assert "not on offer" in admin_client.post(path, click, follow=True).text


def test_the_api(short, admin_user):
    api, path = client_of(admin_user), f"contracts/{short.pk}/"
    found = api.get(f"{path}make_goods/").json()
    assert found["missing"] == 2300
    assert api.post(f"{path}make_good/", found["offers"][0]).json()["status"] == "booked"
