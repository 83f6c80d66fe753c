"""Small sites for tests, written through the same functions that the product uses."""

from datetime import timedelta
from itertools import count

from campaigns import clock
from campaigns.delivery import add_delivery
from campaigns.models import Advertiser, Contract, Creative, Delivery, Placement, Preferences
from campaigns.segments import segment_ids, segment_key
from campaigns.targeting import Targeting
from campaigns.vocabulary import adopt
from inventory.availability.enquiry import Enquiry
from inventory.availability.quotes import quote
from inventory.booking import book
from inventory.models import Traffic
from inventory.traffic import Views, replace_traffic

_numbers = count(1)


def day(number):
    """Day 0 is today, day 1 tomorrow."""
    return clock.today() + timedelta(days=number)


def placement(name="default", **fields):
    return Placement.objects.update_or_create(name=name, defaults=fields)[0]


def segment(**values):
    """The id of a stored segment, with its placement, attributes and values created."""
    for name, value in values.items():
        placement(value) if name == "placement" else adopt(name, [value])
    key = segment_key(values)
    return segment_ids([key])[key]


def traffic(views, days=range(0, 31), source=Traffic.Source.FORECAST):
    """Give each of `days` the page views in `views`: a number, or numbers by segment.

    Segments are written like `section=sports; daypart=afternoon`. By default this is the
    publisher's own forecast; `history` is the past.
    """
    dayparts, rows, placements = Preferences.load().dayparts, [], set()
    for text, pageviews in views.items() if isinstance(views, dict) else [("", views)]:
        values = {c.attribute: min(c.values) for c in Targeting.parse(text).clauses}
        hours = dayparts.hours(values.pop("daypart")) if "daypart" in values else range(24)
        placements.add(placement(values.setdefault("placement", "default")).pk)
        stored = segment(**values)
        rows += [Views(day(n), hours.start, len(hours), stored, pageviews) for n in days]
    replace_traffic(source, {pk: [day(n) for n in days] for pk in placements}, rows)


def history(views, days=range(-56, 0)):
    traffic(views, days, Traffic.Source.IMPORTED)


def contract(impressions=1000, first=1, last=10, targeting="", **fields):
    """An unsaved contract from day `first` to day `last`."""
    if "advertiser" not in fields:
        fields["advertiser"] = Advertiser.objects.get_or_create(name="Example Ltd")[0]
    fields.setdefault("name", f"Contract {next(_numbers)}")
    return Contract(
        impressions=impressions, start=day(first), end=day(last), targeting=targeting, **fields
    )


def text_ad(**fields):
    """An unsaved creative."""
    usual = {"kind": "text", "text": "Try it today", "click_url": "https://example.com/offer"}
    return Creative(**usual | fields)


def booked(*args, creatives=None, **fields):
    """Book a `contract`, with one text ad unless `creatives` says otherwise."""
    return book(contract(*args, **fields), [text_ad()] if creatives is None else creatives)


def deliver(contract, impressions, clicks=0, on=0, daypart="", creative=None, **values):
    """Count impressions on day `on`, or with no date if that is `None`."""
    row = Delivery(
        contract=contract,
        date=None if on is None else day(on),
        daypart=daypart,
        creative=creative,
        segment_id=segment(**{"placement": "default"} | values),
        impressions=impressions,
        clicks=clicks,
    )
    add_delivery([row])


def enquiry(first=1, last=10, targeting="", **fields):
    return Enquiry(day(first), day(last), Targeting.parse(targeting), **fields)


def available(*args, **fields):
    return quote(enquiry(*args, **fields)).available
