"""Supply and claims at one moment. Selling and scheduling both start here, so they agree."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Contract, Placement
from campaigns.names import DEVICE, DEVICES, PLACEMENT
from campaigns.sizes import Size, describe_sizes
from engine.arrays import Bools, Floats, Ints
from engine.availability import Availability, Book, EnquiryCells
from engine.caps import cap_for
from engine.layouts import PageGroup, lay_out, slots_and_caps
from engine.network import Claims, Supply
from engine.pages import Pages, PageTerms
from engine.shortfall import deliverable, shortfalls
from inventory.availability.enquiry import Enquiry, sizes_of
from inventory.availability.page_groups import page_groups
from inventory.forecast.outlook import TrafficOutlook
from inventory.forecast.today import current_outlook
from inventory.traffic.confirmed import ConfirmedShares
from inventory.traffic.rendering import AdVerdicts

#: Today is sold from the next multiple of this. A quote then still holds when the form is saved,
#: and the schedule has time to take the contract in.
SELLING_STEP = timedelta(minutes=15)

# Puts every held or paused contract below every booked one, whatever their importance.
_STANDING_BY = 1e-7


@dataclass(frozen=True, eq=False)
class ImpressionStock:
    """The impressions that the site will have from `moment` on, and the contracts on them."""

    moment: datetime
    outlook: TrafficOutlook
    #: The placements, and each segment's place among them.
    placements: Sequence[Placement]
    placement_of: Ints
    #: [segments]; impressions for each page view: the slots asked for, times `confirmed`.
    per_view: Floats
    #: In the order of `claims`, each with its `delivered` and its creatives.
    contracts: Sequence[Contract]
    verdicts: AdVerdicts = field(default_factory=AdVerdicts)
    #: [segments]; the share of working ads that are confirmed. By default, one 1 for all of them.
    confirmed: Floats = field(default_factory=lambda: np.ones(1))
    #: How the segments share pages. By default, none do.
    groups: Sequence[PageGroup] = ()

    @cached_property
    def caps(self) -> Floats:
        """[segments]; the cap p_k, for the slots that pages ask for."""
        if self.groups:
            return slots_and_caps(self.groups, len(self.per_view))[1]
        return np.array([cap_for(p.slots) for p in self.placements])[self.placement_of]

    def views(self, days: slice = slice(None)) -> Floats:
        """[days, segments]; the sellable page views still to come on these days of the outlook."""
        views = self.outlook.sellable[days].copy()
        if not days.start:
            views[0] *= self.outlook.share_left(self.moment)
        return views

    def impressions(self, position: int) -> Floats:
        """[segments]; the supply on one day of the outlook."""
        impressions: Floats = self.views(slice(position, position + 1))[0] * self.per_view
        return impressions

    def pages(self, days: slice = slice(None)) -> Pages | None:
        """The supply on these days by kind of page."""
        return lay_out(self.groups, self.views(days), self.confirmed) if self.groups else None

    @cached_property
    def supply(self) -> Supply:
        return Supply.of(self.views() * self.per_view, self.caps, self.pages())

    @cached_property
    def claims(self) -> Claims:
        """Creatives that fit nowhere count as none, so that the claim waits for one that does."""
        enquiries = [Enquiry.of(contract, contract.creatives.all()) for contract in self.contracts]
        needs = np.ceil(self.remaining / self.render_rates).astype(np.int64).tolist()
        claims = self.claims_of(enquiries, needs)
        for n in np.flatnonzero(~claims.segments.any(axis=1)).tolist():
            claims.segments[n] = self.outlook.segments.matching(enquiries[n].targeting)
        return claims

    @cached_property
    def remaining(self) -> Ints:
        """[contracts]; the impressions that each still needs."""
        return np.array([max(0, c.impressions - c.delivered) for c in self.contracts], np.int64)

    @cached_property
    def render_rates(self) -> Floats:
        """[contracts]; the impressions that each gets from one of the supply."""
        return np.array([self.verdicts.mean_rate(c.creatives.all()) for c in self.contracts])

    @cached_property
    def showable(self) -> Bools:
        """[contracts, segments]; the part of each claim that a working creative fits today.

        Of a flight that is yet to start, on its first day.
        """
        showable = self.claims.segments.copy()
        for row, contract in zip(showable, self.contracts, strict=True):
            day = max(self.outlook.first_day, contract.start)
            running = (ad for ad in contract.creatives.all() if ad.runs_between(day, day))
            working = self.verdicts.working(running)
            row &= self._fitting(sizes_of(working)) & bool(working)
        return showable

    @cached_property
    def fits_nowhere(self) -> Bools:
        """[contracts]; those whose active creatives fit none of the placements they target."""
        enquiries = (Enquiry.of(contract, contract.creatives.all()) for contract in self.contracts)
        fitting = (self._reach(enquiry)[1] for enquiry in enquiries)
        pairs = zip(self.claims.segments, fitting, strict=True)
        return np.array([own.any() and not (own & fits).any() for own, fits in pairs], dtype=bool)

    @cached_property
    def book(self) -> Book:
        """The claims at their true size, which the schedule aims at."""
        return Book(self.supply, self.claims)

    @cached_property
    def selling_book(self) -> Book:
        """The claims with their reserves, which a new sale must leave whole."""
        return Book(self.supply, self.reserved(self.claims))

    def reserved(self, claims: Claims) -> Claims:
        """`claims`, each enlarged by the reserve of what is left of its flight."""
        reserves = self.outlook.reserves(claims.days, claims.segments, self.moment)
        return replace(claims, demand=reserves.held(claims.demand))

    def for_sale(self, ask: EnquiryCells, *amounts: int) -> list[int]:
        """Amounts of supply in `ask`, as the impressions that a seller may promise from them."""
        reserve = self.outlook.reserves(ask.days, ask.segments, self.moment)
        return [reserve.sold(amount) for amount in amounts]

    def offered(self, ask: EnquiryCells, found: Availability) -> Availability:
        """The answer of a book of `reserved` claims, in a seller's impressions."""
        matched, reachable, available = self.for_sale(
            ask, found.matched, found.reachable, found.available
        )
        return replace(found, matched=matched, reachable=reachable, available=available)

    def availability(self, ask: EnquiryCells) -> Availability:
        """What a seller may promise on `ask`: Problem 2, with every reserve left whole."""
        return self.offered(ask, self.selling_book.availability(ask))

    @cached_property
    def standing(self) -> Floats:
        """[contracts]; the lower gives way first. What is not running yields to all that is."""
        return np.array(
            [
                float(c.importance) * (1 if c.status == Contract.Status.BOOKED else _STANDING_BY)
                for c in self.contracts
            ]
        )

    def shortfalls(self) -> dict[Contract, int]:
        """The contracts that cannot be delivered in full as they are, and what each would miss."""
        lacking = self.in_impressions(shortfalls(self.book, deliverable(self.book, self.standing)))
        missed = np.where(self.fits_nowhere, self.remaining, lacking).tolist()
        return {c: short for c, short in zip(self.contracts, missed, strict=True) if short}

    def in_impressions(self, amounts: Ints) -> Ints:
        """[contracts]; amounts of their claims, as the impressions that they would become."""
        return np.minimum(np.ceil(amounts * self.render_rates).astype(np.int64), self.remaining)

    def ask(self, enquiry: Enquiry) -> EnquiryCells:
        days, segments = self.outlook.cells(enquiry.start, enquiry.end, enquiry.targeting)
        running, fitting = self._reach(enquiry)
        return EnquiryCells(segments & fitting, days & running, PageTerms(enquiry.once_per_page))

    def phases(self, enquiry: Enquiry) -> list[tuple[Bools, Bools]]:
        """For each of the enquiry's phases, its [days], and the [segments] that its sizes fit."""
        first = self.outlook.first_day
        days = first.toordinal() + np.arange(len(self.outlook.expected))
        return [
            ((start.toordinal() <= days) & (days <= end.toordinal()), self._fitting(sizes))
            for start, end, sizes in enquiry.phases(first)
        ]

    def claims_of(self, enquiries: Sequence[Enquiry], needs: Sequence[int]) -> Claims:
        asks = [self.ask(enquiry) for enquiry in enquiries]
        day_count, segment_count = self.outlook.expected.shape
        return Claims(
            np.maximum(np.array(needs, dtype=np.int64), 0),
            np.array([ask.segments for ask in asks], dtype=bool).reshape(len(asks), segment_count),
            np.array([ask.days for ask in asks], dtype=bool).reshape(len(asks), day_count),
            [ask.terms for ask in asks],
        )

    def require_traffic(self, enquiry: Enquiry) -> None:
        """Refuse an enquiry that the forecast has nothing for, and say which part is at fault."""
        segments = self.outlook.require_traffic(enquiry.start, enquiry.end, enquiry.targeting)
        if not (segments & self._reach(enquiry)[1]).any():
            sizes = describe_sizes(enquiry.sizes)
            unrecorded = segments & (self.outlook.segments.column(DEVICE)[1] < 0)
            if any(self.placements[n].differs_by_device for n in self.placement_of[unrecorded]):
                sizes += " on every device, and the traffic does not tell devices apart"
            raise Refusal(
                f"No placement {enquiry.describe()} takes a creative of {sizes}. "
                "Add a creative of a size that fits, or widen the targeting."
            )

    def _reach(self, enquiry: Enquiry) -> tuple[Bools, Bools]:
        """The [days] on which a creative runs, and the [segments] that one fits on any of them."""
        days, segments = zip(*self.phases(enquiry), strict=True)
        return np.any(days, axis=0), np.any(segments, axis=0)

    def _fitting(self, sizes: frozenset[Size]) -> Bools:
        """[segments]; those that take one of `sizes`. With no device recorded, each device must."""
        if sizes not in self._fits:
            devices, device_of = self.outlook.segments.column(DEVICE)
            table = [
                [
                    all(any(p.takes(size, device) for size in sizes or [None]) for device in group)
                    for group in (*([device] for device in devices), DEVICES)
                ]
                for p in self.placements
            ]
            shape = len(self.placements), len(devices) + 1
            self._fits[sizes] = np.array(table, bool).reshape(shape)[self.placement_of, device_of]
        return self._fits[sizes]

    @cached_property
    def _fits(self) -> dict[frozenset[Size], Bools]:
        return {}


def take_stock(
    now: datetime | None = None,
    *,
    selling: bool = False,
    without: Collection[int] = (),
    pacing: bool = False,
) -> ImpressionStock:
    """Read the stock, leaving out the contracts with the ids `without`.

    For `pacing`, arrivals also correct what is sold at face value: see `inventory.forecast.today`.
    """
    now = now or clock.now()
    moment = selling_moment(now) if selling else now
    outlook = current_outlook(now, moment, pacing=pacing)
    names, placement_of = outlook.segments.column(PLACEMENT)
    by_name = {placement.name: placement for placement in Placement.objects.all()}
    placements = [by_name[name] for name in names]
    groups, confirmed = page_groups(outlook, placements), _confirmed(outlook, placements)
    contracts = (
        Contract.objects.claiming(now)
        .exclude(pk__in=without)
        .with_totals()
        .select_related("advertiser", "constraint")
        .prefetch_related("creatives")
        .order_by("pk")
    )
    return ImpressionStock(
        moment,
        outlook,
        placements,
        placement_of,
        slots_and_caps(groups, len(confirmed))[0] * confirmed,
        list(contracts),
        verdicts=AdVerdicts.load(),
        confirmed=confirmed,
        groups=groups,
    )


def _confirmed(outlook: TrafficOutlook, placements: Sequence[Placement]) -> Floats:
    """[segments]; the share of working ads that are confirmed on its placement and device."""
    shares = ConfirmedShares.load(outlook.first_day)
    devices, device_of = outlook.segments.column(DEVICE)
    table = np.array([shares.of(p.pk, device) for p in placements for device in (*devices, "")])
    placement_of = outlook.segments.column(PLACEMENT)[1]
    return table.reshape(len(placements), len(devices) + 1)[placement_of, device_of]


def selling_moment(now: datetime) -> datetime:
    return now + (clock.start_of(clock.local(now).date()) - now) % SELLING_STEP
