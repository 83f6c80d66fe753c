"""Creatives that staff must mend, as Home and the daily e-mail name them."""

from collections.abc import Iterator
from typing import NamedTuple

from campaigns import clock
from campaigns.models import Contract, Creative
from campaigns.wording import long_date
from inventory.availability.stock import ImpressionStock


class CreativeFault(NamedTuple):
    contract: Contract
    #: A sentence that names the creative, without its full stop.
    detail: str


def creative_faults(stock: ImpressionStock) -> list[CreativeFault]:
    """Of the booked contracts that still need impressions, the one that ends first coming first."""
    faults = [
        CreativeFault(contract, detail)
        for n, contract in enumerate(stock.contracts)
        if contract.status == Contract.Status.BOOKED
        and (stock.remaining[n] or contract.is_sponsorship)
        for detail in _details(stock, contract, fits=not stock.fits_nowhere[n])
    ]
    return sorted(faults, key=lambda fault: fault.contract.end)


def _details(stock: ImpressionStock, contract: Contract, *, fits: bool) -> Iterator[str]:
    today = clock.today()
    switched_on: list[Creative] = [ad for ad in contract.creatives.all() if ad.active]
    active = [ad for ad in switched_on if ad.runs_between(max(today, contract.start), contract.end)]
    if switched_on and not active:
        yield f"“{switched_on[-1]}” has no day left in the flight, and no other creative has"
    for ad in active:
        if not fits:
            yield f"“{ad}” is {ad.width} × {ad.height}, which fits none of its placements"
        elif since := stock.verdicts.failing_since(ad):
            found = clock.local(since)
            yield f"“{ad}” has failed to render since {found:%H:%M} on {long_date(found.date())}"
