"""The next contract, begun from an earlier one."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from datetime import date, timedelta
from decimal import Decimal
from itertools import count
from typing import Any

from django.db.models import QuerySet, Sum
from django.forms import model_to_dict

from billing.currency import Currency
from billing.earnings import charge
from campaigns import clock
from campaigns.models import Contract, Creative, DailyTotal
from campaigns.periods import Period
from inventory.booking.requests import BookingRequest

_CARRIED = (
    *("advertiser", "constraint", "targeting", "importance"),
    *("once_per_page", "pace", "rotation", "pricing", "price", "notes"),
    *("share", "takeover", "frequency_cap", "frequency_period"),
)
_ENDING = re.compile(r" \((copy|renewal|make-good)( \d+)?\)$")
_DAY = timedelta(days=1)


def copy_of(contract: Contract) -> dict[str, Any]:
    """The fields of a second contract on the same terms, and the same days unless they are over."""
    today, flight = clock.today(), Period(contract.start, contract.end)
    flight = (
        _next_flight(flight) if flight.end < today else Period(max(flight.start, today), flight.end)
    )
    return _successor(contract, free_name(contract.name, "copy"), flight)


def renewal_of(contract: Contract) -> dict[str, Any]:
    """The fields of a contract that follows this one and runs as long.

    After a contract that was ended early, it is what that one had left, from tomorrow.
    """
    return next(renewals_of([contract]))[1]


def renewals_of(lines: Sequence[Contract]) -> Iterator[tuple[Contract, dict[str, Any]]]:
    """An order's lines, each with its `renewal_of`. They move as a whole, and keep their distances.

    Of an order that was ended early, only the lines that have something left.
    """
    running = any(line.claims_at(clock.now()) for line in lines)
    rests = [] if running else [(line, rest) for line in lines if (rest := _rest_of(line))]
    span = Period(min(line.start for line in lines), max(line.end for line in lines))
    names: list[str] = []
    for line, rest in rests or [(line, {}) for line in lines]:
        names.append(free_name(line.name, "renewal", reserved=names))
        yield line, _successor(line, names[-1], _moved(line, span)) | rest


def _rest_of(contract: Contract) -> dict[str, Any]:
    """The fields for what is left of a contract that was ended before its last day, if any."""
    today = clock.today()
    if contract.status != Contract.Status.COMPLETED or contract.end < today:
        return {}
    counted = DailyTotal.objects.filter(contract=contract.pk).aggregate(
        sum=Sum("impressions", default=0)
    )
    delivered = contract.delivered_elsewhere + int(counted["sum"])
    used_up = (
        contract.end == today if contract.is_sponsorship else delivered >= contract.impressions
    )
    if used_up:
        return {}
    start = max(contract.start, today + _DAY)
    rest: dict[str, Any] = {"start": start, "end": max(contract.end, start)}
    if contract.pricing == Contract.Pricing.FLAT:
        days = contract.days.filter(impressions__gt=0).count()
        rest["price"] = max(
            contract.price - charge(contract, Currency.load(), delivered, 0, days), Decimal(0)
        )
    if not contract.is_sponsorship:
        rest["impressions"] = contract.impressions - delivered
    return rest | {"order": contract.order_id}


def request_for(fields: Mapping[str, Any], source: Contract) -> BookingRequest:
    """A request to book a successor's `fields`, with copies of the creatives of `source`."""
    columns = {field.name: field.attname for field in Contract._meta.fields}
    creatives = list(Creative.objects.filter(contract=source))
    for creative in creatives:
        creative.pk, creative._state.adding = None, True
    return BookingRequest(Contract(**{columns[name]: v for name, v in fields.items()}), creatives)


def _successor(contract: Contract, name: str, flight: Period) -> dict[str, Any]:
    goal = None if contract.is_sponsorship else contract.impressions
    return model_to_dict(contract, _CARRIED) | {"name": name, "impressions": goal, **asdict(flight)}


def _next_flight(flight: Period) -> Period:
    """The days of a renewal. Whole months are followed by as many whole months."""
    start = max(flight.end, clock.today()) + _DAY
    if months := _whole_months(flight, start):
        return Period(start, _months_later(flight.end, months))
    return Period(start, start + (flight.end - flight.start))


def _moved(line: Contract, span: Period) -> Period:
    """The days of `line` once `span`, which includes them, has become its `_next_flight`."""
    start = _next_flight(span).start
    if months := _whole_months(span, start):
        first = _months_later(line.start - _DAY, months) + _DAY
        last = _months_later(line.end, months)
        return Period(min(first, last), last)
    return Period(line.start + (start - span.start), line.end + (start - span.start))


def _whole_months(flight: Period, start: date) -> int:
    """The months from the start of `flight` to `start`, if both are in whole months, or else 0."""
    if flight.start.day == (flight.end + _DAY).day == start.day == 1:
        return (start.year - flight.start.year) * 12 + start.month - flight.start.month
    return 0


def _months_later(day: date, months: int) -> date:
    """The same day of a later month. The last day of a month stays the last."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    last = Period.month_of(date(year, month + 1, 1)).end
    return last if (day + _DAY).day == 1 else last.replace(day=min(day.day, last.day))


def free_name(
    name: str, word: str, among: QuerySet[Any] | None = None, reserved: Iterable[str] = ()
) -> str:
    """`name (word)` or `name (word 2)`, whichever is the first that no contract has.

    `among` are the rows to look at instead of contracts, and `reserved` are further names to avoid.
    """
    stem = _ENDING.sub("", name)[:180]
    similar = (Contract.objects.all() if among is None else among).filter(name__istartswith=stem)
    taken = {name.lower() for name in (*similar.values_list("name", flat=True), *reserved)}
    names = (f"{stem} ({word}{f' {n}' if n > 1 else ''})" for n in count(1))
    return next(name for name in names if name.lower() not in taken)
