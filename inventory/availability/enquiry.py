"""A flight and targeting that somebody asks about, or that a contract claims."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple, Self

from campaigns.frequency import FrequencyCap
from campaigns.models import Advertiser, Contract, Creative
from campaigns.sizes import Size
from campaigns.targeting import Targeting
from campaigns.wording import date_span


class DatedSize(NamedTuple):
    """One creative's size and days. `None` is any size, or no limit."""

    size: Size | None
    start: date | None = None
    end: date | None = None


class Phase(NamedTuple):
    """Days on which the same sizes run. With no sizes, every placement fits."""

    start: date
    end: date
    sizes: frozenset[Size]


@dataclass(frozen=True)
class Enquiry:
    start: date
    end: date
    targeting: Targeting = field(default_factory=Targeting)
    #: The sizes of the creatives. With none, every placement fits.
    sizes: frozenset[Size] = frozenset()
    #: The contract being edited, whose own claim does not count against it.
    contract_id: int | None = None
    once_per_page: bool = False
    frequency: FrequencyCap | None = None
    #: The advertiser's `rivalry` and id. With no id, every other of that category is a rival.
    category: str = ""
    advertiser_id: int | None = None
    #: In percent, for a sponsorship.
    share: Decimal | None = None
    takeover: bool = False
    #: The same creatives with their days, if any has days of its own.
    dated_sizes: frozenset[DatedSize] = frozenset()

    @classmethod
    def of(cls, contract: Contract, creatives: Iterable[Creative]) -> Self:
        running = [ad for ad in creatives if ad.runs_between(contract.start, contract.end)]
        dated = frozenset(DatedSize(ad.size, ad.start, ad.end) for ad in running)
        advertiser: Advertiser | None = getattr(contract, "advertiser", None)
        category = advertiser.rivalry if advertiser else ""
        return cls(
            contract.start,
            contract.end,
            contract.full_targeting,
            sizes_of(running),
            contract.pk,
            contract.once_per_page,
            contract.frequency,
            category,
            advertiser.pk if advertiser and category else None,
            contract.share,
            contract.takeover,
            dated if any(ad.start or ad.end for ad in dated) else frozenset(),
        )

    def phases(self, since: date = date.min) -> list[Phase]:
        """The flight, cut wherever a creative starts or ends, without the days that have none.

        Creatives that have all ended before `since` count as none: the flight waits for the next.
        """
        if not self.dated_sizes:
            return [Phase(self.start, self.end, self.sizes)]
        day = timedelta(days=1)
        spans = [
            (size, max(start or self.start, self.start), min(end or self.end, self.end) + day)
            for size, start, end in self.dated_sizes
        ]
        phases = [
            Phase(first, after - day, _limiting(sizes))
            for first, after in pairwise(sorted({cut for _, *cuts in spans for cut in cuts}))
            if after > since and (sizes := {size for size, a, b in spans if a <= first < b})
        ]
        return phases or [Phase(self.start, self.end, frozenset())]

    def describe(self) -> str:
        """The enquiry in words: `on section business from 3 to 9 May 2027`."""
        return f"on {self.targeting.describe()} {date_span(self.start, self.end)}"


def sizes_of(creatives: Iterable[Creative]) -> frozenset[Size]:
    """The sizes that limit where a contract runs: none, if any active creative fits anywhere."""
    return _limiting({creative.size for creative in creatives if creative.active})


def _limiting(sizes: set[Size | None]) -> frozenset[Size]:
    return frozenset() if None in sizes else frozenset(filter(None, sizes))
