"""Fills an empty site with the made-up publisher, through the functions that staff's work uses."""

from datetime import datetime, timedelta
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.text import slugify

from adlot.demo.audience import DEVICES, SECTIONS, SPOTS, days_from, record_traffic
from adlot.demo.banners import banner
from adlot.demo.catalogue import SAVED_TARGETING, Brand, DemoContract, deals
from adlot.demo.results import Flight, record_results
from campaigns import clock
from campaigns.ads import prepare_ad
from campaigns.models import (
    Advertiser,
    Constraint,
    Contract,
    Creative,
    HouseAd,
    Placement,
    Preferences,
)
from campaigns.vocabulary import adopt
from inventory.booking import book_together
from inventory.booking.changes import save_checked
from inventory.booking.requests import BookingRequest
from inventory.models import Adjustment

NAME = "Lantern Bay Times"
HISTORY_DAYS = 182

_HOUSE = Brand(NAME, "The morning letter, free at seven", "Sign up", ["#26292e", "#687180"], "", 0)

Status = Contract.Status


@transaction.atomic
def create(seller: User | None = None) -> None:
    """Make traffic up to today, and contracts in every state, with `seller` in their history."""
    now, today = clock.now(), clock.today()
    _lay_out_pages()
    record_traffic(days_from(today - timedelta(days=HISTORY_DAYS), today))

    # As drafts first, so that the running ones are checked for only what they still need.
    requests = [_draft(deal, seller) for deal in deals().values()]
    book_together(requests)
    contracts = list(Contract.objects.with_totals().select_related("constraint").order_by("pk"))
    sold = [(contract, deals()[contract.name]) for contract in contracts]
    record_results((c, clock.start_of(c.start), _stop(deal) or now) for c, deal in sold)
    for contract, deal in sold:
        _settle(contract, deal, seller)
    book_together([BookingRequest(contract) for contract in contracts])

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


def _lay_out_pages() -> None:
    publisher = f"{NAME} (made-up demo)"
    save_checked(Preferences(publisher=publisher, address="1 Example Quay", holdout=10))
    adopt("section", SECTIONS)
    adopt("device", DEVICES)
    for name, targeting in SAVED_TARGETING.items():
        save_checked(Constraint(name=name, targeting=targeting))
    for name, spot in SPOTS.items():
        save_checked(Placement(name=name, width=spot.width, height=spot.height, slots=spot.slots))
        house = HouseAd(name=f"Newsletter, {name}", **_artwork(_HOUSE, _HOUSE.headline, name))
        prepare_ad(house)
        house.save()


def _artwork(
    brand: Brand, headline: str, placement: str, as_text: bool = False
) -> dict[str, object]:
    spot = SPOTS[placement]
    return {
        "kind": Creative.Kind.TEXT if as_text else Creative.Kind.IMAGE,
        "text": f"{brand.name}: {headline}",
        "image": None if as_text else banner(brand, headline, spot.width, spot.height),
        "width": spot.width,
        "height": spot.height,
        "click_url": f"https://example.com/?from={slugify(brand.name)}",
    }


def _draft(deal: DemoContract, seller: User | None) -> BookingRequest:
    brand, (first, last) = deal.brand, deal.days
    details = {"email": f"ads@{slugify(brand.name)}.example", "notes": "Made up for the demo."}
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
        pricing=deal.pricing,
        price=Decimal(str(deal.price)),
        created=clock.now() + timedelta(days=min(first, 0) - 9, hours=-last % 7),
    )
    dayparts = Preferences.load().dayparts
    slots = Flight.of(contract.start, contract.end, contract.full_targeting, dayparts).slots.sum()
    contract.impressions = int(float(f"{deal.share * slots:.2g}"))
    _sign(contract, seller, contract.created)
    creatives = [
        Creative(name=f"{headline}, {spot}", **_artwork(brand, headline, spot, deal.text))
        for spot in (deal.placements if deal.artwork else ())
        for headline in filter(None, (brand.headline, deal.second_headline))
    ]
    return BookingRequest(contract, creatives)


def _settle(contract: Contract, deal: DemoContract, seller: User | None) -> None:
    """Give a draft the status that its deal has reached, dated when that happened."""
    contract.status = deal.status
    if deal.status == Status.HELD:
        contract.hold_until = clock.now() + timedelta(hours=deal.hold_hours)
    ended = clock.end_of(contract.end) if deal.status == Status.COMPLETED else None
    _sign(contract, seller, _stop(deal) or ended or contract.created + timedelta(days=2))


def _stop(deal: DemoContract) -> datetime | None:
    return None if deal.stops is None else clock.now() + timedelta(days=deal.stops)


def _sign(contract: Contract, seller: User | None, moment: datetime) -> None:
    """Tell django-simple-history who makes the next change, and when."""
    vars(contract).update(_history_user=seller, _history_date=moment)
