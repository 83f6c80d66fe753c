"""The terms of the running contracts that bear on whole pages: shares, caps and rivals."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Self

from campaigns.frequency import FrequencyCap
from campaigns.models import Contract
from inventory.availability.enquiry import Enquiry
from inventory.availability.sponsors import Sponsorship


@dataclass(frozen=True)
class Deals:
    """All by contract id."""

    sponsorships: Mapping[int, Sponsorship] = field(default_factory=dict)
    #: With the last day of the flight.
    caps: Mapping[int, tuple[FrequencyCap, date]] = field(default_factory=dict)
    #: Of the contracts that have any.
    rivals: Mapping[int, frozenset[int]] = field(default_factory=dict)

    @classmethod
    def of(cls, contracts: Collection[Contract]) -> Self:
        """`contracts` come with their advertisers and creatives."""
        categories = defaultdict(list)
        for contract in contracts:
            if category := contract.advertiser.rivalry:
                categories[category].append(contract)
        rivals = {
            own.pk: frozenset(c.pk for c in members if c.advertiser_id != own.advertiser_id)
            for members in categories.values()
            for own in members
        }
        return cls(
            {
                c.pk: Sponsorship(c.pk, Enquiry.of(c, c.creatives.all()))
                for c in contracts
                if c.share
            },
            {c.pk: (c.frequency, c.end) for c in contracts if c.frequency},
            {pk: others for pk, others in rivals.items() if others},
        )

    def __bool__(self) -> bool:
        return bool(self.sponsorships or self.caps or self.rivals)
