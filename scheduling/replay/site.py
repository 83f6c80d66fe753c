"""The made-up sites of a replay: their pages, and what goes wrong on them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from campaigns.names import DEVICE, PLACEMENT
from engine.arrays import Floats

_PHONE = "mobile"
#: Each attribute's values, with their shares of the page views.
_ATTRIBUTES = {
    "section": {"news": 0.45, "sports": 0.3, "culture": 0.15, "business": 0.1},
    DEVICE: {_PHONE: 0.6, "desktop": 0.4},
}


class Template(NamedTuple):
    """A page's design, with its share of the page views."""

    share: float
    #: The placements that load with the page, and those that load if the reader scrolls to them.
    first: tuple[str, ...]
    later: tuple[str, ...] = ()


class SlotRequest(NamedTuple):
    """What a page asks of one placement."""

    #: Its place among the site's segments.
    segment: int
    slots: int
    #: Ads are handed out for it and never shown.
    hidden: bool


class PageKind(NamedTuple):
    """Page views that are alike in all that matters to an ad server."""

    share: float
    #: The segments of its placements. Analytics counts a page view of each, whatever is asked for.
    segments: tuple[int, ...]
    #: Its calls to the ad server, in order. A visitor who blocks ads makes none.
    calls: tuple[tuple[SlotRequest, ...], ...]

    @property
    def requests(self) -> list[SlotRequest]:
        return [request for call in self.calls for request in call]


@dataclass(frozen=True)
class MadeUpSite:
    #: By placement.
    slots: Mapping[str, int]
    templates: tuple[Template, ...]
    #: The placements of which phones ask for fewer slots, and those that they ask for and hide.
    phone_slots: Mapping[str, int] = field(default_factory=dict)
    hidden_on_phones: frozenset[str] = frozenset()
    #: Shares of the page views.
    blocking: float = 0
    scrolling: float = 1
    #: Shares of the contracts.
    once_per_page: float = 0
    late_creatives: float = 0
    broken_creatives: float = 0
    processes: int = 1

    @cached_property
    def shares(self) -> dict[str, dict[str, float]]:
        """The placements and the values of each attribute, with their shares of the pages."""
        placements = {
            name: sum(t.share for t in self.templates if name in t.first + t.later)
            for name in self.slots
        }
        return {PLACEMENT: placements, **_ATTRIBUTES}

    @cached_property
    def segments(self) -> list[dict[str, str]]:
        return _combinations(self.shares)

    @cached_property
    def kinds(self) -> list[PageKind]:
        return [
            kind
            for template, values in product(self.templates, _combinations(_ATTRIBUTES))
            for kind in self._kinds(template, values)
            if kind.share
        ]

    @cached_property
    def kind_shares(self) -> Floats:
        return np.array([kind.share for kind in self.kinds])

    @cached_property
    def analytics(self) -> Floats:
        """[kinds, segments]; 1 where analytics counts a page of the kind toward the segment."""
        return np.array([np.eye(len(self.segments))[list(k.segments)].sum(0) for k in self.kinds])

    def request(self, values: Mapping[str, str]) -> SlotRequest:
        """How pages ask for the segment with these values."""
        name, phone = values[PLACEMENT], values[DEVICE] == _PHONE
        slots = self.phone_slots.get(name, self.slots[name]) if phone else self.slots[name]
        hidden = phone and name in self.hidden_on_phones
        return SlotRequest(self.segments.index(dict(values)), slots, hidden)

    def _kinds(self, template: Template, values: dict[str, str]) -> Iterator[PageKind]:
        first, later = (
            tuple(self.request({PLACEMENT: name} | values) for name in names)
            for names in (template.first, template.later)
        )
        segments = tuple(request.segment for request in first + later)
        share = template.share * prod(_ATTRIBUTES[name][value] for name, value in values.items())
        asking, scrolling = share * (1 - self.blocking), self.scrolling if later else 0
        yield PageKind(asking * (1 - scrolling), segments, (first,))
        yield PageKind(asking * scrolling, segments, (first, later))
        yield PageKind(share * self.blocking, segments, ())


def _combinations(shares: Mapping[str, Mapping[str, float]]) -> list[dict[str, str]]:
    return [dict(zip(shares, values, strict=True)) for values in product(*shares.values())]


#: One placement a page, and every ad shows.
SIMPLE_SITE = MadeUpSite(
    slots={"banner": 1, "list": 2},
    templates=(Template(0.7, ("banner",)), Template(0.3, ("list",))),
)
REALISTIC_SITE = MadeUpSite(
    slots={"top": 1, "sidebar": 1, "feed": 3, "inline": 1},
    templates=(
        Template(0.25, ("top", "sidebar", "feed")),  # A section's front.
        Template(0.6, ("top", "sidebar"), later=("inline",)),  # An article.
        Template(0.15, ("top",)),  # A gallery.
    ),
    phone_slots={"feed": 1},
    hidden_on_phones=frozenset({"sidebar"}),
    blocking=0.2,
    scrolling=0.7,
    once_per_page=0.8,
    late_creatives=0.15,
    broken_creatives=0.15,
    processes=2,
)
SITES = {"realistic": REALISTIC_SITE, "simple": SIMPLE_SITE}
