"""Fills an empty site with the made-up publisher, through the functions that staff's work uses."""

from dataclasses import asdict
from datetime import datetime, timedelta
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.text import slugify

from adlot.demo.audience import (
    DEVICES,
    SECTIONS,
    SPOTS,
    days_from,
    record_fill,
    record_traffic,
    record_visits,
)
from adlot.demo.banners import banner, bundle
from adlot.demo.catalogue import SAVED_TARGETING, Brand, DemoContract, DemoOrder, deals
from adlot.demo.results import Flight, record_results
from billing.closing import close_month
from campaigns import clock
from campaigns.ads import prepare_ad
from campaigns.models import (
    Advertiser,
    Agency,
    Constraint,
    Contract,
    Creative,
    HouseAd,
    Order,
    Placement,
    Preferences,
)
from campaigns.periods import Period
from campaigns.sizes import Size, describe_sizes
from campaigns.vocabulary import adopt
from desk.selling.sales import sell_contract
from inventory.booking import book_together
from inventory.booking.changes import save_checked
from inventory.booking.orders import book_order
from inventory.booking.requests import BookingRequest
from inventory.models import Adjustment

NAME = "Lantern Bay Times"
HISTORY_DAYS = 182
FILL_DAYS = 29

_HOUSE = Brand(NAME, "The morning letter, free at seven", "Sign up", ["#26292e", "#687180"], "", 0)

Status = Contract.Status


@transaction.atomic
def create(seller: User | None = None) -> None:
    """Make traffic up to today, and contracts in every state, with `seller` in their history."""
    now, today = clock.now(), clock.today()
    _lay_out_pages()
    record_traffic(days_from(today - timedelta(days=HISTORY_DAYS), today))
    yesterday = today - timedelta(days=1)
    record_visits(days_from(today - timedelta(days=FILL_DAYS), yesterday))

    # As drafts first, so that the running ones are checked for only what they still need.
    requests = [_draft(deal, seller) for deal in deals().values()]
    book_together(requests)
    contracts = list(Contract.objects.with_totals().select_related("constraint").order_by("pk"))
    sold = [(contract, deals()[contract.name]) for contract in contracts]
    record_results((c, clock.start_of(c.start), _stop(deal) or now) for c, deal in sold)
    record_fill(days_from(today - timedelta(days=FILL_DAYS), yesterday))
    for contract, deal in sold:
        _settle(contract, deal, seller)
    book_together([BookingRequest(contract) for contract in contracts])

    # Last month stays open, to be closed by whoever tries the demo.
    close_month(Period.month_of(today).month_before.month_before, str(seller or ""), True)
    for contract, deal in sold:
        _reprice(contract, deal, seller)

    setback = Adjustment(
        start=today + timedelta(days=6),
        end=today + timedelta(days=26),
        targeting="section=travel",
        factor=Decimal("0.6"),
        reason="The travel pages are being rebuilt",
    )
    save_checked(setback, accept_shortfall=True)


@transaction.atomic
def catch_up(since: datetime) -> None:
    """Make up the readers that came while the demo was not running."""
    first = clock.local(since).date()
    record_traffic(days_from(first + timedelta(days=1), clock.today()))
    running = Contract.objects.with_totals().filter(
        status=Status.BOOKED, start__lte=clock.today(), end__gte=first
    )
    record_results((contract, since, clock.now()) for contract in running)
    record_fill(days_from(first, clock.today())[:-1])
    record_visits(days_from(first, clock.today())[:-1])


def _lay_out_pages() -> None:
    publisher = f"{NAME} (made-up demo)"
    save_checked(Preferences(publisher=publisher, address="1 Example Quay", holdout=10))
    adopt("section", SECTIONS)
    adopt("device", DEVICES)
    for name, targeting in SAVED_TARGETING.items():
        save_checked(Constraint(name=name, targeting=targeting))
    for name, spot in SPOTS.items():
        placement = Placement(name=name, width=spot.width, height=spot.height, slots=spot.slots)
        placement.mobile_sizes = describe_sizes(spot.sizes[1:])
        save_checked(placement)
        for size in spot.sizes:
            house = HouseAd(**_artwork(_HOUSE, _HOUSE.headline, size))
            prepare_ad(house)
            house.save()


def _artwork(
    brand: Brand, headline: str, size: Size, deal: DemoContract | None = None
) -> dict[str, object]:
    content: dict[str, object] = {"kind": Creative.Kind.TEXT}
    if deal and deal.animated:
        content = {"kind": Creative.Kind.BUNDLE, "bundle": bundle(brand, headline, *size)}
    elif not (deal and deal.text):
        content = {"kind": Creative.Kind.IMAGE, "image": banner(brand, headline, *size)}
    return content | {
        "name": f"{headline}, {describe_sizes([size])}",
        "text": f"{brand.name}: {headline}",
        "width": size[0],
        "height": size[1],
        "click_url": f"https://example.com/?from={slugify(brand.name)}",
    }


def _draft(deal: DemoContract, seller: User | None) -> BookingRequest:
    brand, (first, last) = deal.brand, deal.days
    details = {"email": f"ads@{slugify(brand.name)}.example", "notes": "Made up for the demo."}
    details["category"] = brand.category
    contract = Contract(
        advertiser=Advertiser.objects.get_or_create(name=brand.name, defaults=details)[0],
        name=deal.title,
        status=Status.DRAFT,
        start=clock.today() + timedelta(days=first),
        end=clock.today() + timedelta(days=last),
        targeting=f"placement={'|'.join(deal.placements)}; {deal.targeting}",
        constraint=Constraint.objects.filter(name=deal.saved_targeting).first(),
        importance=Decimal(deal.importance),
        pace=deal.pace,
        rotation=deal.rotation,
        once_per_page=True,
        takeover=deal.takeover,
        frequency_cap=deal.frequency_cap,
        pricing=deal.pricing,
        price=Decimal(str(deal.price)),
        created=clock.now() + timedelta(days=min(first, 0) - 9, hours=-last % 7),
    )
    contract.order = _order(deal.order, contract, seller) if deal.order else None
    dayparts = Preferences.load().dayparts
    slots = Flight.of(contract.start, contract.end, contract.full_targeting, dayparts).slots.sum()
    if deal.sponsorship:
        contract.share = Decimal(str(deal.share)) * 100
    else:
        contract.impressions = int(float(f"{deal.share * slots:.2g}"))
    _sign(contract, seller, contract.created)
    creatives = [
        Creative(**_artwork(brand, headline, size, deal))
        for spot in (deal.placements if deal.artwork else ())
        for size in SPOTS[spot].sizes
        for headline in filter(None, (brand.headline, deal.second_headline))
    ]
    return BookingRequest(contract, creatives)


def _order(terms: DemoOrder, line: Contract, seller: User | None) -> Order:
    """The order of `line`, which is saved if this is its first."""
    if stored := line.advertiser.orders.filter(name=terms.name).first():
        return stored
    details = {"email": f"buying@{slugify(terms.agency)}.example", "notes": "Made up for the demo."}
    order = Order(
        **asdict(terms) | {"agency": None},
        advertiser=line.advertiser,
        seller=seller,
        created=line.created,
    )
    if terms.agency:
        order.agency = Agency.objects.get_or_create(name=terms.agency, defaults=details)[0]
    _sign(order, seller, order.created)
    return book_order(order)


def _reprice(contract: Contract, deal: DemoContract, seller: User | None) -> None:
    if deal.new_price is not None:
        contract.price = Decimal(str(deal.new_price))
        _sign(contract, seller, clock.now())
        since = clock.today() + timedelta(days=deal.new_price_from)
        sell_contract(BookingRequest(contract), price_from=since)


def _settle(contract: Contract, deal: DemoContract, seller: User | None) -> None:
    """Give a draft the status that its deal has reached, dated when that happened."""
    contract.status = deal.status
    if deal.status == Status.HELD:
        contract.hold_until = clock.now() + timedelta(hours=deal.hold_hours)
    ended = clock.end_of(contract.end) if deal.status == Status.COMPLETED else None
    _sign(contract, seller, _stop(deal) or ended or contract.created + timedelta(days=2))


def _stop(deal: DemoContract) -> datetime | None:
    return None if deal.stops is None else clock.now() + timedelta(days=deal.stops)


def _sign(signed: Contract | Order, seller: User | None, moment: datetime) -> None:
    """Tell django-simple-history who makes the next change, and when."""
    vars(signed).update(_history_user=seller, _history_date=moment)
