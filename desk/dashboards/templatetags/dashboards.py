"""The filters and tags of the dashboards: `{% load dashboards %}`."""

import math
from collections.abc import Collection, Mapping
from datetime import timedelta
from decimal import Decimal
from typing import Any

from django import template

from billing.currency import Currency
from campaigns.targeting import Targeting
from desk.dashboards.shares import ShareRow
from desk.reports.selection import heading

register = template.Library()
register.filter("spelled", heading)

#: dashboards.css has a colour for each step from 0 to this.
HOTTEST = 5


@register.filter
def heat(share: float) -> int:
    """A share's step on the colour scale.

    Step 0 is for nothing at all; each further step is a fifth.
    """
    return math.ceil(round(min(share, 1), 3) * HOTTEST)


@register.filter
def width(share: float | None, of: float = 1) -> str:
    """A CSS length for a bar."""
    return f"{min(1, (share or 0) / of) if of else 0:.1%}"


@register.filter
def reached(share: float) -> str:
    """A percentage that says 100% only of all, and 0% only of nothing."""
    if 0 < share < 0.005:
        return "<1%"
    return "99%" if 0.99 < share < 1 - 1e-9 else f"{share:,.0%}"


@register.filter
def rounded_down(count: int) -> int:
    """To the three digits that `compact` shows, so that it never promises more than there is."""
    return int(str(count)[:3].ljust(len(str(count)), "0"))


@register.filter
def signed(change: float) -> str:
    """A fraction as a signed percentage: 0.123 is `+12%`."""
    return f"{change:+z,.0%}".replace("-", "−")


@register.filter
def duration(span: timedelta) -> str:
    """A length of time in words: `0.4 s`, `12 s` or `3 min 5 s`."""
    seconds = span.total_seconds()
    if seconds < 10:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes:,} min {rest} s" if minutes else f"{rest} s"


@register.filter
def whole_money(amount: Decimal, currency: Currency) -> str:
    return currency.format_whole(amount)


@register.filter
def rule_for(attribute: str, value: str) -> str:
    return str(Targeting.only(attribute, value))


@register.filter
def in_words(targeting: str) -> str:
    return Targeting.parse(targeting).describe()


@register.filter
def item(mapping: Mapping[Any, Any], key: object) -> Any:
    return mapping.get(key)


@register.filter
def share_outside(row: ShareRow, contracts: Collection[int]) -> float:
    return sum(share for contract, share in row.shares.items() if contract not in contracts)


@register.simple_tag(takes_context=True)
def with_query(context: template.RequestContext, key: str, value: object) -> str:
    """Like `querystring`, for a key that is itself a variable."""
    query = context.request.GET.copy()
    query[key] = str(value)
    return f"?{query.urlencode()}"
