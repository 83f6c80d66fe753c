"""A site with something on every page, and script text in every name."""

from datetime import timedelta

from django.urls import reverse

from campaigns import clock
from campaigns.delivery import add_delivery
from campaigns.models import Advertiser, Constraint, Delivery, Preferences
from inventory.booking import book
from inventory.models import Adjustment
from scheduling.models import Run
from scheduling.runs import publish
from tests.factories import booked, day, history, segment, text_ad, traffic

#: Attribute values cannot hold `=` or `;`, so neither does this.
SCRIPT = "\"'></script><script>alert(1)</script>"

SITE_PAGES = ("attention", "calendar", "forecast", "backtest", "schedule", "runs")


def addresses(contract=None):
    pages = [reverse("admin:index"), *(reverse(f"dashboards:{name}") for name in SITE_PAGES)]
    return [*pages, reverse("dashboards:contract", args=[contract.pk])] if contract else pages


def busy_site():
    """Returns a running contract. Others are at risk, without a creative, and held."""
    views = {f"placement={SCRIPT}; section={SCRIPT}": 4000, "placement=top; section=news": 6000}
    history(views, range(-70, 0))
    traffic(views, range(30))
    Preferences.objects.create(holdout=10)
    named = {"advertiser": Advertiser.objects.create(name=SCRIPT), "price": 4}
    saved = Constraint.objects.create(name=SCRIPT, targeting=f"section={SCRIPT}")
    ad = text_ad(name=SCRIPT)
    running = booked(
        50_000,
        -9,
        10,
        name=SCRIPT,
        constraint=saved,
        creatives=[ad],
        importance=2,
        delivered_elsewhere=10_000,
        created=clock.start_of(day(-9)),
        **named,
    )
    booked(60_000, 1, 10, "section=news", name=f"Short {SCRIPT}", **named)
    booked(1000, 11, 20, name=f"Bare {SCRIPT}", creatives=[], **named)
    until = clock.now() + timedelta(days=1)
    booked(1000, 11, 20, name=f"Held {SCRIPT}", status="held", hold_until=until, **named)
    running.notes = SCRIPT
    book(running)
    where = {"segment_id": segment(placement=SCRIPT, section=SCRIPT), "date": day(-1)}
    add_delivery(
        [
            Delivery(contract=running, creative=ad, impressions=9000, clicks=360, **where),
            Delivery(contract=running, impressions=1000, clicks=20, holdout=True, **where),
        ]
    )
    Adjustment.objects.create(
        start=day(1), end=day(2), targeting="section=news", factor="0.5", reason=SCRIPT
    )
    publish()
    now = clock.now()
    Run.objects.create(
        kind="nightly", status="failed", started=now, updated=now, error=SCRIPT, requested_by=SCRIPT
    )
    return running
