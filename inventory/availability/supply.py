"""The impressions that the site will have, by kind of page and less what sponsors take."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np

from campaigns.models import Placement
from campaigns.names import DEVICE, DEVICES, PLACEMENT
from campaigns.sizes import Size
from engine.arrays import Bools, Floats, Ints
from engine.caps import cap_for
from engine.layouts import PageGroup, lay_out, slots_and_caps
from engine.network import Supply
from engine.pages import Pages, PageTerms
from engine.raking import raked
from engine.sponsorship import Sponsor, Sponsored, take_out
from engine.visitors import Depths
from inventory.availability.enquiry import Enquiry
from inventory.availability.sponsors import UNSAVED, Sponsorship, sponsors_of_page
from inventory.forecast.outlook import TrafficOutlook
from inventory.forecast.segments import matching_days
from inventory.traffic.confirmed import ConfirmedShares
from inventory.traffic.value_visits import visitor_margins
from inventory.traffic.visits import load_depths

ALL_DAYS = slice(None)
#: While nothing is known of the visitors, a cap leaves nothing.
UNKNOWN_DEPTHS = Depths.assumed(1, keeping=0)


@dataclass(frozen=True, eq=False)
class SiteSupply:
    """The impressions that the site will have from `moment` on."""

    moment: datetime
    outlook: TrafficOutlook
    #: The placements, and each segment's place among them.
    placements: Sequence[Placement]
    placement_of: Ints
    #: [segments]; impressions for each page view: the slots asked for, times `confirmed`.
    per_view: Floats
    #: [segments]; the share of working ads that are confirmed. By default, one 1 for all of them.
    confirmed: Floats = field(default_factory=lambda: np.ones(1), kw_only=True)
    #: How the segments share pages. By default, none do.
    groups: Sequence[PageGroup] = field(default=(), kw_only=True)

    @cached_property
    def caps(self) -> Floats:
        """[segments]; the cap p_k, for the slots that pages ask for."""
        if self.groups:
            return slots_and_caps(self.groups, len(self.per_view))[1]
        return np.array([cap_for(p.slots) for p in self.placements])[self.placement_of]

    def views(self, days: slice = ALL_DAYS) -> Floats:
        """[days, segments]; the sellable page views still to come on these days of the outlook."""
        views = self.outlook.sellable[days].copy()
        if not days.start:
            views[0] *= self.outlook.share_left(self.moment)
        return views

    def impressions(self, position: int) -> Floats:
        """[segments]; the supply on one day of the outlook."""
        impressions: Floats = self.views(slice(position, position + 1))[0] * self.per_view
        return impressions

    @cached_property
    def depths(self) -> Depths | None:
        """How deep visitors go, if that is known."""
        return load_depths(self.outlook.first_day)

    def keeping_on(self, segments: Bools) -> float:
        """The share of the page views of these segments whose visitors keep count."""
        views = self._group_views * [segments[group.segment].any() for group in self.groups]
        return 1 - float(views @ self._visitor_classes[:, -1] / (views.sum() or 1))

    def take_out(
        self, sponsorships: Sequence[Sponsorship], days: slice = ALL_DAYS
    ) -> Sponsored | None:
        """The pages of these days less the sponsors' lots; `None` for a site with no pages."""
        return self._take_out(self._pages_on(days), sponsorships, days) if self.groups else None

    def pages_for(self, terms: Iterable[PageTerms], sponsored: Sponsored | None) -> Pages | None:
        """What `sponsored` leaves, split by class of visitor if any of `terms` has a cap."""
        if sponsored and any(own.visits for own in terms):
            return sponsored.pages.by_audience(self._visitor_classes)
        return sponsored.pages if sponsored else None

    def supply_for(self, terms: Iterable[PageTerms], sponsored: Sponsored | None) -> Supply:
        """The supply of all days, on the `pages_for` these terms."""
        return Supply.of(self.views() * self.per_view, self.caps, self.pages_for(terms, sponsored))

    def expected_of(self, enquiry: Enquiry) -> int:
        """The impressions that a sponsorship can expect from now on, if it gets its share."""
        if not self.groups:
            return 0
        sponsored = self._take_out(self._expected_pages, [Sponsorship(UNSAVED, enquiry)], ALL_DAYS)
        return round(float(sponsored.impressions[UNSAVED].sum()))

    def days_of(self, sponsorship: Sponsorship) -> Bools:
        """[days]; those on which it takes its lots, whether or not a creative runs."""
        own = sponsorship.enquiry
        return matching_days(self.outlook.days, own.start, own.end, own.targeting)

    def phases(self, enquiry: Enquiry) -> list[tuple[Bools, Bools]]:
        """For each of the enquiry's phases, its [days], and the [segments] that its sizes fit."""
        first = self.outlook.first_day
        days = first.toordinal() + np.arange(len(self.outlook.expected))
        return [
            ((start.toordinal() <= days) & (days <= end.toordinal()), self._fitting(sizes))
            for start, end, sizes in enquiry.phases(first)
        ]

    @cached_property
    def _visitor_classes(self) -> Floats:
        """[groups, classes]; the shares of its page views."""
        depths, pages = self.depths or UNKNOWN_DEPTHS, [group.values for group in self.groups]
        margins = visitor_margins(depths, pages, self.outlook.first_day) if self.depths else []
        return raked(depths.classes, margins, self._group_views)

    @cached_property
    def _group_views(self) -> Floats:
        """[groups]; about how many page views it has: those of its most frequent segment."""
        views = self.outlook.expected.sum(axis=0)
        return np.array([views[group.segment].max() for group in self.groups])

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

    def _pages_on(self, days: slice) -> Pages:
        return (
            self._all_pages
            if days == ALL_DAYS
            else lay_out(self.groups, self.views(days), self.confirmed)
        )

    @cached_property
    def _all_pages(self) -> Pages:
        return lay_out(self.groups, self.views(), self.confirmed)

    @cached_property
    def _expected_pages(self) -> Pages:
        views = self.outlook.expected.copy()
        views[0] *= self.outlook.share_left(self.moment)
        return lay_out(self.groups, views, self.confirmed)

    def _take_out(
        self, pages: Pages, sponsorships: Sequence[Sponsorship], days: slice
    ) -> Sponsored:
        if not sponsorships:
            return Sponsored(pages, {}, frozenset())
        running = {own.key: self.days_of(own)[days] for own in sponsorships}
        by_group = zip(*map(self._sponsors_by_group, sponsorships), strict=True)
        return take_out(
            pages,
            [values[PLACEMENT] for values in self.outlook.segments.values],
            {placement.name: placement.slots for placement in self._active},
            [sum(sponsors, ()) for sponsors in by_group],
            running,
        )

    def _sponsors_by_group(self, sponsorship: Sponsorship) -> list[tuple[Sponsor, ...]]:
        """For each group, the sponsor if it wants any of its pages."""
        key, segments = (
            (sponsorship.enquiry.targeting, sponsorship.enquiry.sizes),
            self.outlook.segments.values,
        )
        if key not in self._wanted:
            known = ([segments[segment] for segment in group.segment] for group in self.groups)
            self._wanted[key] = [
                [
                    s.placements
                    for s in sponsors_of_page([sponsorship], self._active, group.values, own)
                ]
                for group, own in zip(self.groups, known, strict=True)
            ]
        sponsors = {p: sponsorship.on(p) for own in self._wanted[key] for p in own}
        return [tuple(sponsors[placements] for placements in own) for own in self._wanted[key]]

    @cached_property
    def _wanted(self) -> dict[object, list[list[frozenset[str]]]]:
        return {}

    @cached_property
    def _active(self) -> list[Placement]:
        """Those with no forecast too, since serving draws its lots for all."""
        return list(Placement.objects.filter(active=True))


def confirmed_shares(outlook: TrafficOutlook, placements: Sequence[Placement]) -> Floats:
    """[segments]; the share of working ads that are confirmed on its placement and device."""
    shares = ConfirmedShares.load(outlook.first_day)
    devices, device_of = outlook.segments.column(DEVICE)
    table = np.array([shares.of(p.pk, device) for p in placements for device in (*devices, "")])
    placement_of = outlook.segments.column(PLACEMENT)[1]
    return table.reshape(len(placements), len(devices) + 1)[placement_of, device_of]
