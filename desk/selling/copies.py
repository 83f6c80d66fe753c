"""The next contract, begun from an earlier one."""

import re
from calendar import monthrange
from datetime import date, timedelta
from itertools import count
from typing import Any

from django.forms import model_to_dict

from campaigns import clock
from campaigns.models import Contract

_CARRIED = (
    *("advertiser", "impressions", "constraint", "targeting", "importance"),
    *("once_per_page", "pace", "rotation", "pricing", "price", "notes"),
)
_ENDING = re.compile(r" \((copy|renewal)( \d+)?\)$")
_DAY = timedelta(days=1)


def copy_of(contract: Contract) -> dict[str, Any]:
    """The fields of a second contract on the same terms, and the same days unless they are over."""
    over = contract.end < clock.today()
    flight = _next_flight(contract) if over else (max(contract.start, clock.today()), contract.end)
    return _successor(contract, "copy", *flight)


def renewal_of(contract: Contract) -> dict[str, Any]:
    """The fields of a contract that follows this one and runs as long."""
    return _successor(contract, "renewal", *_next_flight(contract))


def _successor(contract: Contract, word: str, start: date, end: date) -> dict[str, Any]:
    name = _free_name(contract.name, word)
    return {**model_to_dict(contract, _CARRIED), "name": name, "start": start, "end": end}


def _next_flight(contract: Contract) -> tuple[date, date]:
    """The first and last day of a renewal. Whole months are followed by as many whole months."""
    first, after = contract.start, contract.end + _DAY
    start = max(after, clock.today() + _DAY)
    if first.day == after.day == start.day == 1:
        months = (after.year - first.year) * 12 + after.month - first.month
        year, month = divmod(start.year * 12 + start.month - 1 + months - 1, 12)
        return start, date(year, month + 1, monthrange(year, month + 1)[1])
    return start, start + (contract.end - first)


def _free_name(name: str, word: str) -> str:
    stem = _ENDING.sub("", name)[:180]
    similar = Contract.objects.filter(name__istartswith=stem).values_list("name", flat=True)
    taken = {name.lower() for name in similar}
    names = (f"{stem} ({word}{f' {n}' if n > 1 else ''})" for n in count(1))
    return next(name for name in names if name.lower() not in taken)
