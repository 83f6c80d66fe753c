"""A flight and targeting that somebody asks about, or that a contract claims."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Self

from campaigns.models import Contract, Creative
from campaigns.targeting import Targeting
from campaigns.wording import date_span

Size = tuple[int, int]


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

    @classmethod
    def of(cls, contract: Contract, creatives: Iterable[Creative]) -> Self:
        return cls(
            contract.start,
            contract.end,
            contract.full_targeting,
            sizes_of(creatives),
            contract.pk,
            contract.once_per_page,
        )

    def describe(self) -> str:
        """The enquiry in words: `on section business from 3 to 9 May 2027`."""
        return f"on {self.targeting.describe()} {date_span(self.start, self.end)}"


def sizes_of(creatives: Iterable[Creative]) -> frozenset[Size]:
    """The sizes that limit where a contract runs: none, if any active creative fits anywhere."""
    sizes = {creative.size for creative in creatives if creative.active}
    return frozenset() if None in sizes else frozenset(filter(None, sizes))
