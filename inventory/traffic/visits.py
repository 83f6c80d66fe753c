"""How many page views visitors make, measured without telling one visitor from another.

With each page view, a visitor who keeps count says on which days its last few were. Only the sums
are stored: how many page views had their k-th last one so many days before.
"""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np

from campaigns import clock
from campaigns.locks import COUNTS, locked
from campaigns.models import Preferences
from engine.arrays import Floats
from engine.visitors import MAX_DAYS, MAX_DEPTH, Depths
from inventory.models import ValueVisitCount, VisitCount

WINDOW_DAYS = 14
#: A share or a depth counts as measured once it rests on this many page views.
MIN_VIEWS = 200

#: An age in days, and the visitor's page views since that day and with it: the k of those between.
Run = tuple[int, int, int]


def add_visits(day: date, pageviews: int, counting: int, runs: Mapping[Run, int]) -> None:
    """Add to the counts of one day."""
    with locked(COUNTS):
        row, _ = VisitCount.objects.get_or_create(date=day)
        row.pageviews += pageviews
        row.counting += counting
        for (age, since, until), views in runs.items():
            counts = row.earlier.setdefault(str(age), [0] * MAX_DEPTH)
            counts[since:until] = [count + views for count in counts[since:until]]
        row.save()


def load_depths(today: date) -> Depths | None:
    """The measured depths, else those that staff's average allows, else `None`.

    A period is known once visitors have kept count for that long.
    """
    first, days = measured_days(today)
    rows = list(VisitCount.objects.filter(date__gte=today - timedelta(days=WINDOW_DAYS)))
    over = [row for row in rows if row.date in days]
    if sum(row.counting for row in over) >= MIN_VIEWS:
        return Depths(_keeping(over), _early(over, first))
    average = Preferences.load().views_a_visitor
    keeping = _keeping([row for row in rows if row.date >= first])
    return Depths.assumed(float(average), keeping) if average else None


def measured_days(today: date) -> tuple[date, list[date]]:
    """The day on which visitors first kept count, and the days that depths are taken from.

    A day is used once it is over. The first is used only until there is a second, since counting
    may have begun late in it.
    """
    days = VisitCount.objects.order_by("date").values_list("date", flat=True)
    first = days.filter(counting__gt=0).first() or date.min
    over = list(days.filter(date__gte=max(first, today - timedelta(WINDOW_DAYS)), date__lt=today))
    return first, [day for day in over if day > first] or over


def forget_old_visits() -> None:
    """Keep only as many days as it takes to know how long visitors have kept count."""
    cutoff = clock.today() - timedelta(days=MAX_DAYS + WINDOW_DAYS)
    VisitCount.objects.filter(date__lt=cutoff).delete()
    ValueVisitCount.objects.filter(date__lt=clock.today() - timedelta(WINDOW_DAYS)).delete()


def _keeping(rows: list[VisitCount]) -> float:
    pageviews = sum(row.pageviews for row in rows)
    return sum(row.counting for row in rows) / pageviews if pageviews >= MIN_VIEWS else 1.0


def _early(rows: list[VisitCount], first: date) -> Floats:
    early, views = np.zeros((MAX_DEPTH, MAX_DAYS)), np.zeros(MAX_DAYS)
    for row in rows:
        then = np.zeros(early.shape)
        for age, counts in row.earlier.items():
            then[:, int(age)] = counts
        known = np.arange(MAX_DAYS) < max(1, (row.date - first).days)
        early += (row.counting - then.cumsum(axis=1)) * known
        views += row.counting * known
    return early / np.maximum(views, 1)
