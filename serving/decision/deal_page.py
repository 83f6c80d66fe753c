"""Chooses the ads of a page while sponsorships, frequency caps or rivals are running."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from campaigns.frequency import CapPeriod
from engine.adselect import AdSelector
from engine.sponsorship import Sponsor
from serving.decision.arrears import Arrears
from serving.decision.eligibility import obstacle
from serving.decision.lots import Line, LotCounters
from serving.decision.page import Page, ShownAd
from serving.decision.slots import Moment, Slot
from serving.decision.snapshot import Snapshot
from serving.decision.visitor import Visitor

#: The draws that wait for a new visitor, for a contract that needs all that its cap allows.
_MOST_PATIENCE = 12
_MOST_REMEMBERED = 20_000


@dataclass(slots=True)
class Visit:
    """What a client keeps from one decision to the next. A decision brings it up to date."""

    #: `None` if the client keeps no counts.
    visitor: Visitor | None = None
    #: The page's place on its sponsors' line, once it has one.
    place: int | None = None


@dataclass(slots=True, kw_only=True)
class DealPage(Page):
    """A page that keeps every sponsor's slots, every cap, and rivals apart."""

    visitor: Visitor | None = None
    arrears: Arrears = field(default_factory=Arrears)
    #: By contract id and field of `AudienceCount`.
    audience: Counter[tuple[int, str]] = field(default_factory=Counter)
    _rivals: set[int] = field(default_factory=set)
    _returning: set[int] = field(default_factory=set)
    _sponsored: dict[int, list[ShownAd]] = field(default_factory=dict)

    def begin(
        self, slots: Sequence[Slot], earlier: Sequence[Slot], visit: Visit, counters: LotCounters
    ) -> None:
        """Give the sponsors their slots, before any is filled."""
        deals = self.snapshot.deals
        for pk in self.contracts:
            self._rivals.update(deals.rivals.get(pk, ()))
        if visitor := self.visitor:
            for pk, (cap, _) in deals.caps.items():
                if visitor.views.get(0) if cap.period == CapPeriod.DAY else visitor.views:
                    self._returning.add(pk)
        if deals.sponsorships and slots:
            line = counters.line(self.snapshot, [*earlier, *slots], self.moment)
            matched = _wanting(line.sponsors, slots) - _wanting(line.sponsors, earlier)
            place = line.place_of(self.contracts) if visit.place is None else visit.place
            if place is None and (matched or any(s.key in deals.rivals for s in line.sponsors)):
                place = counters.next_place(line, matched, counted=not self.ignored)
            visit.place = place
            sponsors = () if place is None else line.at(place).sponsors
            self._sponsor(sponsors, slots, earlier, matched - self.contracts)

    def fill(self, slot: Slot, selector: AdSelector[int], position: int = 0) -> list[ShownAd]:
        """The ads for one slot. They are drawn one by one, since each can rule out the next."""
        ads, one = (
            self._sponsored.get(position, []),
            slot if slot.count == 1 else replace(slot, count=1),
        )
        for _ in range(slot.count - len(ads)):
            ads = ads + Page.fill(self, one, selector)
        return ads

    def _draw(self, slot: Slot, selector: AdSelector[int]) -> list[int | None]:
        """A draw that waits for a new visitor does not wait at the cost of an unsold slot."""
        drawn = Page._draw(self, slot, selector)
        if self._returning and drawn == [None] and selector.queue and not self.ignored:
            able = self._returning.difference(self.contracts, self._ruled_out())
            for pk in selector.queue:
                if pk in able and self.sources.allowance.has(pk):
                    selector.queue.remove(pk)
                    self.arrears.add({}, [pk])
                    return [pk]
        return drawn

    def _ruled_out(self) -> Collection[int]:
        """The rivals of the page's contracts, and the capped ones that this visitor cannot have."""
        caps, visitor = self.snapshot.deals.caps, self.visitor
        if visitor is None:
            return self._rivals.union(caps)
        return self._rivals.union(
            [pk for pk, (cap, _) in caps.items() if not visitor.may_see(pk, cap)]
        )

    def _patience(self) -> dict[int, int]:
        """A visitor who has come back will probably come again, and a new one perhaps never.

        So a capped contract waits for a new one: the longer, the more of its cap it needs, which
        also puts it ahead of the others in the queue. Its last few impressions do not wait, and
        nor does it once that many draws have been put off on all slots together.
        """
        if not self._returning or not (table := self.snapshot.table_for(self.moment.day)):
            return {}
        waiting = self._returning.difference(self.sources.allowance.closing)
        draws = {pk: round(_MOST_PATIENCE * table.cap_used.get(pk, 0) ** 2) for pk in waiting}
        return {pk: most for pk, most in draws.items() if self.arrears[pk] < most}

    def _booked(self, slot: Slot, pk: int | None) -> ShownAd | None:
        ad, deals = Page._booked(self, slot, pk), self.snapshot.deals
        if ad and pk:
            self._rivals.update(deals.rivals.get(pk, ()))
            if self.visitor and pk in deals.caps and not self.ignored:
                self.audience[pk, "capped_ads"] += 1
                self.audience[pk, "new_visitors"] += self.visitor.see(pk, *deals.caps[pk])
        return ad

    def _sponsor(
        self,
        sponsors: Sequence[Sponsor],
        slots: Sequence[Slot],
        earlier: Sequence[Slot],
        matched: set[int],
    ) -> None:
        """Hand out the sponsors' ads. `matched` are those for whom this page view is new."""
        sponsors = [sponsor for sponsor in sponsors if sponsor.key not in self._rivals]
        for sponsor in sponsors:
            self._rivals.update(self.snapshot.deals.rivals.get(sponsor.key, ()))
        served: set[tuple[int, str]] = set()
        for position, slot in enumerate([*earlier, *slots], -len(earlier)):
            name = slot.placement.name
            here = [s for s in sponsors if name in s.placements and self._can_show(s.key, slot)]
            waiting = [s.key for s in here if s.takeover] * slot.count
            waiting += [s.key for s in here if not s.takeover and (s.key, name) not in served]
            served.update((pk, name) for pk in waiting[: slot.count])
            if position >= 0:
                self._sponsored[position] = [
                    self._hand_out(slot, pk) for pk in waiting[: slot.count]
                ]
        for pk in matched:
            self.audience[pk, "matching_views"] += 1
            self.audience[pk, "sponsored_views"] += pk in self.contracts

    def _can_show(self, pk: int, slot: Slot) -> bool:
        request, runner, day = (
            slot.request_at(self.moment),
            self.snapshot.runners[pk],
            self.moment.day,
        )
        if not slot.placement.active or obstacle(runner, request, day):
            return False
        return not self.snapshot.probes.all_fail(pk, runner.rotation(request, day))


class DealPages:
    """The pages that a sponsor wants in one hour, or where a capped contract or a rival can show.

    All others are decided as if no deal ran.
    """

    def __init__(self, snapshot: Snapshot, moment: Moment) -> None:
        self._snapshot, self._moment = snapshot, moment
        self._known: dict[str, bool] = {}

    def include(self, slots: Sequence[Slot]) -> bool:
        key = ""
        for slot in slots:
            key += slot.segment + "\n"
        if (included := self._known.get(key)) is None:
            if len(self._known) >= _MOST_REMEMBERED:
                self._known = {}
            included = self._known[key] = self._work_out(slots)
        return included

    def _work_out(self, slots: Sequence[Slot]) -> bool:
        snapshot, deals = self._snapshot, self._snapshot.deals
        requests = [slot.request_at(self._moment) for slot in slots]
        targetings = (snapshot.runners[pk].targeting for pk in (*deals.caps, *deals.rivals))
        if any(targeting.matches(request) for targeting in targetings for request in requests):
            return True
        sponsors = Line.of(snapshot, slots, self._moment).sponsors if slots else ()
        return bool(_wanting(sponsors, slots)) or any(s.key in deals.rivals for s in sponsors)


def _wanting(sponsors: Sequence[Sponsor], slots: Sequence[Slot]) -> set[int]:
    """The ids of the sponsors who want one of these slots."""
    names = {slot.placement.name for slot in slots}
    return {sponsor.key for sponsor in sponsors if not names.isdisjoint(sponsor.placements)}
