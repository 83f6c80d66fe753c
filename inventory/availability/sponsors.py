"""Sponsorships as booking and serving both see them: who wants which placements of a page."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from campaigns.models import Placement
from campaigns.names import DEVICE, DEVICES, PLACEMENT, WEEKDAY
from campaigns.targeting import Targeting
from engine.pages import PageTerms
from engine.sponsorship import WHOLE, Sponsor
from inventory.availability.enquiry import Enquiry
from inventory.forecast.segments import Values

#: Keys from here on are for sponsorships that have no id yet, which choose their lots last.
UNSAVED = 2**63


@dataclass(frozen=True)
class Sponsorship:
    """An enquiry that has a share, under its contract's id."""

    key: int
    enquiry: Enquiry

    def covers(self, placement: Placement, values: Values) -> bool:
        """Whether it wants a slot with these attribute values, on the days that it runs."""
        devices = [values[DEVICE]] if DEVICE in values else DEVICES
        fits = any(
            placement.takes(s, device) for s in self.enquiry.sizes or [None] for device in devices
        )
        return fits and self._anyday.matches({**values, PLACEMENT: placement.name})

    @property
    def terms(self) -> PageTerms:
        return PageTerms(category=self.enquiry.category, advertiser=self.enquiry.advertiser_id or 0)

    def on(self, placements: frozenset[str]) -> Sponsor:
        share = int((self.enquiry.share or 0) * WHOLE / 100)
        return Sponsor(self.key, share, placements, self.enquiry.takeover, self.terms)

    @cached_property
    def _anyday(self) -> Targeting:
        return Targeting(tuple(c for c in self.enquiry.targeting.clauses if c.attribute != WEEKDAY))


def sponsors_of_page(
    sponsorships: Iterable[Sponsorship],
    placements: Collection[Placement],
    page: Values,
    known: Sequence[Values],
) -> tuple[Sponsor, ...]:
    """The sponsors of the pages that have the attribute values `page`.

    `known` are the values of the slots that such a page is known to have. Any other placement may
    still be asked for, and is taken to have the page's values.
    """
    slots: Mapping[str, list[Values]] = {
        placement.name: [{**page, **own} for own in known if own[PLACEMENT] == placement.name]
        for placement in placements
    }
    sponsors = []
    for sponsorship in sponsorships:
        wanted = frozenset(
            placement.name
            for placement in placements
            if any(sponsorship.covers(placement, own) for own in slots[placement.name] or [page])
        )
        if wanted:
            sponsors.append(sponsorship.on(wanted))
    return tuple(sponsors)
