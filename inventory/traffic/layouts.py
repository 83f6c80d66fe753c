"""The layouts that pages have: which placements they ask for together, and with how many slots."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Sum

from campaigns import clock
from campaigns.counters import accumulate
from campaigns.locks import COUNTS, locked
from inventory.models import LayoutViews

#: Planning goes by today and this many days before it: a week, so that every weekday counts alike.
WINDOW_DAYS = 7
#: A page can ask for any combination that it likes. Past this many in a day, new ones are not kept.
MAX_LAYOUTS = 50_000
_AT_ONCE = 500


class Asked(NamedTuple):
    """What a page asks of one segment."""

    slots: int
    #: More than 1 when the page asks for more slots than the placement has, as a feed does. The
    #: traffic counts each as a page view.
    requests: int = 1


#: By the key of the stored segment.
Layout = Mapping[str, Asked]


def layout_text(requests: Iterable[tuple[str, int]]) -> str:
    """A page's requests, each a segment's key and its slots, as they are stored."""
    return "\n".join([f"{slots} {segment}" for segment, slots in sorted(requests)])


def add_layouts(views: Mapping[tuple[date, str], int]) -> None:
    """Add to the page views of each day and `layout_text`. A page that has grown takes one back."""
    with locked(COUNTS):
        for day in {day for day, _ in views}:
            stored = LayoutViews.objects.filter(date=day)
            texts = [text for (on, text), count in views.items() if on == day and count]
            for first in range(0, len(texts), _AT_ONCE):
                some = texts[first : first + _AT_ONCE]
                found = stored.filter(layout__in=some)
                if stored.count() >= MAX_LAYOUTS:
                    some = list(found.values_list("layout", flat=True))
                rows = (LayoutViews(date=day, layout=t, pageviews=views[day, t]) for t in some)
                accumulate(found, rows, ("date", "layout"), ["pageviews"])


def recent_layouts(today: date) -> list[tuple[Layout, int]]:
    """The layouts of the last `WINDOW_DAYS`, each with its page views."""
    rows = LayoutViews.objects.filter(date__range=(today - timedelta(days=WINDOW_DAYS), today))
    sums = rows.values_list("layout").annotate(views=Sum("pageviews")).order_by("layout")
    return [(_read(text), int(views)) for text, views in sums if views > 0]


def forget_old_layouts() -> None:
    """Delete those that planning has no more use for."""
    cutoff = clock.today() - timedelta(days=WINDOW_DAYS)
    LayoutViews.objects.filter(date__lt=cutoff).delete()


def _read(text: str) -> Layout:
    slots: Counter[str] = Counter()
    requests: Counter[str] = Counter()
    for line in text.split("\n"):
        count, _, segment = line.partition(" ")
        slots[segment] += int(count)
        requests[segment] += 1
    return {segment: Asked(slots[segment], requests[segment]) for segment in slots}
