"""Supply and claims at one moment. Selling and scheduling both start here, so they agree."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from campaigns import clock
from campaigns.abandoning import stop_if_abandoned
from campaigns.errors import Refusal
from campaigns.models import Contract, Placement
from campaigns.names import DEVICE, PLACEMENT
from campaigns.sizes import describe_sizes
from engine.arrays import Bools, Floats, Ints, same
from engine.availability import Availability, Book, EnquiryCells
from engine.layouts import slots_and_caps
from engine.network import Claims, ClosedCells, Supply
from engine.pages import PLAIN, PageTerms
from engine.shortfall import deliverable, shortfalls
from engine.sponsorship import Sponsored
from inventory.availability.enquiry import Enquiry, sizes_of
from inventory.availability.page_groups import page_groups
from inventory.availability.sponsors import Sponsorship
from inventory.availability.supply import UNKNOWN_DEPTHS, SiteSupply, confirmed_shares
from inventory.forecast.today import current_outlook
from inventory.traffic.rendering import AdVerdicts

#: Today is sold from the next multiple of this. A quote then still holds when the form is saved,
#: and the schedule has time to take the contract in.
SELLING_STEP = timedelta(minutes=15)

# Puts every held or paused contract below every booked one, whatever their importance.
_STANDING_BY = 1e-7

NO_DEPTHS = (
    "A frequency cap cannot be checked yet, because Adlot does not know how many pages a visitor "
    "sees. Enter the page views a visitor in the preferences, or let the tag count visitors for "
    "a day."
)


@dataclass(frozen=True, eq=False)
class ImpressionStock(SiteSupply):
    """The impressions that the site will have from `moment` on, and the contracts on them."""

    #: In the order of `claims`, each with its `delivered` and its creatives.
    contracts: Sequence[Contract]
    verdicts: AdVerdicts = field(default_factory=AdVerdicts)
    #: A book that is solved already and covers `selling_book`, for which it then stands.
    solved: Book | None = field(default=None, kw_only=True)

    @cached_property
    def sponsorships(self) -> dict[int, Sponsorship]:
        """By their places among the contracts."""
        return {
            number: Sponsorship(contract.pk, Enquiry.of(contract, contract.creatives.all()))
            for number, contract in enumerate(self.contracts)
            if contract.is_sponsorship
        }

    @cached_property
    def sponsored(self) -> Sponsored | None:
        return self.take_out(list(self.sponsorships.values()))

    @cached_property
    def supply(self) -> Supply:
        return self.supply_for(self.claims.terms, self.sponsored)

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
        """[contracts]; the impressions that each still needs. A sponsorship has no goal."""
        needs = [0 if c.is_sponsorship else c.impressions - c.delivered for c in self.contracts]
        return np.array(needs, np.int64).clip(min=0)

    @cached_property
    def sponsor_shortfalls(self) -> Ints:
        """[contracts]; for a sponsor who lacks a part of its share, about how many impressions."""
        missed = np.zeros(len(self.contracts), dtype=np.int64)
        for number, own in self.sponsorships.items():
            if self.sponsored and own.key in self.sponsored.short:
                alone = self.take_out([own]) or self.sponsored
                lacking = alone.impressions[own.key] - self.sponsored.impressions[own.key]
                missed[number] = max(1, round(lacking.sum()))
        return missed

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
        return self.solved or Book(self.supply, self.reserved(self.claims))

    def reusing(self, earlier: "ImpressionStock") -> "ImpressionStock | None":
        """This stock with the solved book of an `earlier` one, if nothing else sets them apart.

        Since then, impressions may have been delivered and more pages measured. The measurements
        are taken as they were, which is at most one `SELLING_STEP` ago.
        """
        slots = ([(p.pk, p.slots, p.active) for p in own.placements] for own in (self, earlier))
        keys = self.outlook.keys, earlier.outlook.keys
        if self.moment != earlier.moment or not (same(*slots) and same(*keys)):
            return None
        measured = replace(
            self, per_view=earlier.per_view, confirmed=earlier.confirmed, groups=earlier.groups
        )
        if not earlier.selling_book.covers(measured.selling_book):
            return None
        return replace(measured, solved=earlier.selling_book)

    def selling_book_for(self, ask: EnquiryCells) -> Book:
        """`selling_book`, on a supply that is split by class of visitor if `ask` needs that."""
        is_split = any(terms.visits for terms in self.claims.terms)
        return self._book_by_audience if ask.terms.visits and not is_split else self.selling_book

    @cached_property
    def _book_by_audience(self) -> Book:
        supply = self.supply_for([PageTerms(visits=(1,))], self.sponsored)
        return Book(supply, self.selling_book.claims)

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
        if len(sponsors := self._sponsors_on(ask)):
            unsponsored = self.supply_for([ask.terms], self.take_out([]))
            reachable = Book(unsponsored, self.claims[:0]).availability(ask).reachable
            found = replace(
                found, reachable=reachable, contenders=np.union1d(found.contenders, sponsors)
            )
        matched, reachable, available = self.for_sale(
            ask, found.matched, found.reachable, found.available
        )
        return replace(found, matched=matched, reachable=reachable, available=available)

    def availability(self, ask: EnquiryCells) -> Availability:
        """What a seller may promise on `ask`: Problem 2, with every reserve left whole."""
        stop_if_abandoned()
        return self.offered(ask, self.selling_book_for(ask).availability(ask))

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
        missed = np.where(
            self.fits_nowhere, self.remaining, lacking + self.sponsor_shortfalls
        ).tolist()
        return {c: short for c, short in zip(self.contracts, missed, strict=True) if short}

    def in_impressions(self, amounts: Ints) -> Ints:
        """[contracts]; amounts of their claims, as the impressions that they would become."""
        return np.minimum(np.ceil(amounts * self.render_rates).astype(np.int64), self.remaining)

    def ask(self, enquiry: Enquiry) -> EnquiryCells:
        days, segments = self.outlook.cells(enquiry.start, enquiry.end, enquiry.targeting)
        running, fitting = self._reach(enquiry)
        segments &= fitting
        closed = [ClosedCells(on, segments & ~fits) for on, fits in self.phases(enquiry)]
        closed = [cells for cells in closed if cells.segments.any()]
        return EnquiryCells(segments, days & running, self._terms(enquiry), closed)

    def claims_of(self, enquiries: Sequence[Enquiry], needs: Sequence[int]) -> Claims:
        asks = [self.ask(enquiry) for enquiry in enquiries]
        day_count, segment_count = self.outlook.expected.shape
        return Claims(
            np.maximum(np.array(needs, dtype=np.int64), 0),
            np.array([ask.segments for ask in asks], dtype=bool).reshape(len(asks), segment_count),
            np.array([ask.days for ask in asks], dtype=bool).reshape(len(asks), day_count),
            [ask.terms for ask in asks],
            [ask.closed for ask in asks],
        )

    def require_traffic(self, enquiry: Enquiry) -> None:
        """Refuse an enquiry that the forecast has nothing for, and say which part is at fault."""
        if enquiry.frequency and self.depths is None:
            raise Refusal(NO_DEPTHS, "frequency_cap")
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

    def _terms(self, enquiry: Enquiry) -> PageTerms:
        if enquiry.share:
            return PLAIN
        visits: tuple[float, ...] = ()
        if cap := enquiry.frequency:
            days = cap.days(enquiry.start, enquiry.end)
            visits = (self.depths or UNKNOWN_DEPTHS).allowed(cap.impressions, days)
        rivalry = enquiry.category, enquiry.advertiser_id or 0
        return PageTerms(enquiry.once_per_page, visits, *rivalry)

    def _sponsors_on(self, ask: EnquiryCells) -> Ints:
        """The places of the sponsorships that have some of the ask's cells, or are its rivals."""
        claims = self.claims
        return np.array(
            [
                number
                for number, own in self.sponsorships.items()
                if claims.days[number] @ ask.days
                and (claims.segments[number] @ ask.segments or own.terms.is_rival_of(ask.terms))
            ],
            dtype=np.int64,
        )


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
    groups, confirmed = page_groups(outlook, placements), confirmed_shares(outlook, placements)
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


def selling_moment(now: datetime) -> datetime:
    return now + (clock.start_of(clock.local(now).date()) - now) % SELLING_STEP
