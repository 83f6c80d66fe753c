"""Cells that several lists show."""

from datetime import date

from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.safestring import SafeString
from django.utils.text import Truncator, capfirst

from campaigns.models.sized import Sized
from campaigns.names import DESKTOP, MOBILE, TABLET
from campaigns.sizes import describe_sizes
from campaigns.targeting import Targeting
from desk.badges import badge


def two_lines(first: object, second: object) -> SafeString:
    return format_html(
        '<span class="ui-cell"><span>{}</span><small>{}</small></span>', first, second
    )


def link(text: object, url_name: str, *args: object, **query: object) -> SafeString:
    url = reverse(url_name, args=args) + (f"?{urlencode(query)}" if query else "")  # type: ignore[arg-type]
    return format_html('<a class="ui-quiet-link" href="{}">{}</a>', url, text)


def days(first: date, last: date) -> str:
    """A flight for a list's cell: `3 – 9 May 2027`."""
    end = f"{last.day} {last:%b %Y}"
    if first == last:
        return end
    if first.year != last.year:
        return f"{first.day} {first:%b %Y} – {end}"
    return f"{first.day}{f' {first:%b}' if first.month != last.month else ''} – {end}"


def where(targeting: Targeting, most: int = 90) -> str:
    return Truncator(capfirst(targeting.describe())).chars(most)


def size(sized: Sized) -> str:
    """`728 × 90`, followed by any that differ on a device: `; 320 × 50 on phones`."""
    usual = sized.sizes_on(DESKTOP)
    others = (
        f"; {describe_sizes(sized.sizes_on(device))} on {name}"
        for device, name in ((MOBILE, "phones"), (TABLET, "tablets"))
        if sized.sizes_on(device) != usual
    )
    return (describe_sizes(usual) or "Any size") + "".join(others)


def on_or_off(active: bool) -> SafeString:
    return badge("On", "good") if active else badge("Off")
