"""A traffic file beside what the site has already, so that a wrong scale or age is seen in time."""

from collections.abc import Mapping
from datetime import date
from statistics import median

from campaigns import clock
from campaigns.wording import long_date
from desk.imports.reader.remarks import Remarks
from inventory.models import Traffic
from inventory.traffic.age import FORECAST_DAYS, oldest_useful
from inventory.traffic.launch import Daily, daily_views, launches

#: A usual day is the median of this many.
_COMPARED_DAYS = 28
#: A file is far from its placement's own traffic, or from the site's busiest, by these factors.
_FAR, _FAR_FROM_OTHERS = 2, 5
_MOST_WARNINGS = 5


def compare_with_site(file: Mapping[str, Daily], remarks: Remarks) -> int | None:
    """Warn of each placement whose usual day in `file` is far from the site's.

    Returns the site's usual day for these placements together, if it has one for each.
    """
    last = max(max(days) for days in file.values())
    usual = {name: _usual(days, last) for name, days in _stored().items() if days}
    busiest = max(usual, key=usual.__getitem__, default="")
    warnings = []
    for name, days in file.items():
        other, factor = (name, _FAR) if name in usual else (busiest, _FAR_FROM_OTHERS)
        new, old = _usual(days, last), usual.get(other, 0)
        if old and not old / factor < new < old * factor:
            whose = "it has" if other == name else f"“{other}” has"
            size = f"{new / old:,.1f} times" if new > old else f"{new / old:.0%} of"
            warnings.append(
                f"A usual day of “{name}” has {new:,} page views in this file's last weeks, {size} "
                f"the {old:,} that {whose} so far. Check that this is the right report and column."
            )
    remarks.warnings += warnings[:_MOST_WARNINGS]
    return sum(usual[name] for name in file) if usual.keys() >= file.keys() else None


def warn_if_too_old(file: Mapping[str, Daily], remarks: Remarks) -> None:
    """Say so if the site can sell nothing from `file`, and has nothing newer either."""
    last, oldest = max(max(days) for days in file.values()), oldest_useful(clock.today())
    if last < oldest and not Traffic.objects.filter(date__gte=oldest).exists():
        remarks.warnings.append(
            f"Nothing can be sold from this file: it ends on {long_date(last)}, and a forecast "
            f"reaches {FORECAST_DAYS} days past the last day. To sell today, import a recent "
            "export, or type page views a day on Home."
        )


def _stored() -> dict[str, dict[date, int]]:
    """By placement: imported and live days or, for one with neither, its own forecast."""
    today, source = clock.today(), Traffic.Source
    past = daily_views(Traffic.objects.filter(source=source.IMPORTED))
    measured = daily_views(Traffic.objects.filter(source=source.MEASURED, date__lt=today))
    launched = launches(today) if measured else {}
    for name, days in measured.items():
        live_from = launched[name].live_from or date.max
        past[name] |= {day: views for day, views in days.items() if day >= live_from}
    own = daily_views(Traffic.objects.filter(source=source.FORECAST))
    return own | {name: days for name, days in past.items() if days}


def _usual(days: Daily, near: date) -> int:
    nearest = sorted(days, key=lambda day: abs(day - near))[:_COMPARED_DAYS]
    return round(median(days[day] for day in nearest))
