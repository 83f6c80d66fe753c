"""What the dates of a traffic file say: whether its rows are days, and whole ones."""

from datetime import date

import numpy as np

from campaigns import clock
from campaigns.dayparts import HOURS
from campaigns.wording import long_date
from desk.imports.reader.frame import Frame
from desk.imports.reader.remarks import BadFile, counted
from desk.imports.reader.when import RowPeriods
from engine.arrays import Bools, Floats, Ints

#: The days between one row and the next: exactly, and when weekends or holidays shift them.
_PERIODS = {
    "week": (range(7, 8), range(5, 10)),
    "fortnight": (range(14, 15), range(12, 17)),
    "month": (range(28, 32), range(25, 36)),
    "quarter": (range(90, 93), range(85, 98)),
}
#: A last day is partial under this share of a usual one, or under the second if it is today.
_PARTIAL_SHARE, _PARTIAL_SHARE_TODAY = 0.5, 0.9
#: Under this share it is imported, and pointed out.
_LOW_SHARE = 0.75
#: With fewer page views a day or fewer days than these, a low day may be chance.
_TELLING_VIEWS, _TELLING_DAYS = 50, 4


def check_spacing(frame: Frame, when: RowPeriods) -> None:
    """Refuse or point out dates that are about a week or a month apart.

    Weeks and months are often labelled by their first or last day. As days they would be oversold.
    """
    gaps = np.diff(np.unique(when.day))
    if len(gaps) < 2 or (when.stop - when.start < HOURS).all():
        return
    for period, (exact, rough) in _PERIODS.items():
        # The first and the last period are often cut short, and one may be missing.
        if np.isin(gaps, exact).all() or (len(gaps) > 2 and np.isin(gaps, rough).mean() >= 0.5):
            if not frame.source.options.as_forecast:
                raise BadFile.not_by_day(f"The file has one row a {period}.")
            frame.remarks.note(f"The dates are a {period} apart. Each row stands for one day only.")


def partial_end(frame: Frame, when: RowPeriods, views: Ints) -> Bools:
    """The rows to leave out because the export was made before their day was over."""
    options, today = frame.source.options, clock.today().toordinal()
    days, day = np.unique(when.day, return_inverse=True)
    left_out = np.zeros(len(views), dtype=np.bool_)
    if options.as_forecast or options.keep_last_day or days[0] > today:
        return left_out
    if days[-1] > today:
        if views[when.day > today].any():
            return left_out
        left_out = when.day > today
        coming = counted(int((days > today).sum()), "day")
        frame.remarks.note(f"Left out {coming} with no page views, still to come.")
        days = days[days <= today]
    is_last, last = when.day == days[-1], long_date(date.fromordinal(days[-1]))
    end = when.stop[is_last].max()
    if end < when.stop.max():
        frame.remarks.note(f"{last} ends at {end:02}:00. The rest of that day is unknown.")
    totals = np.bincount(day, views * (when.start < end)).astype(float)[: len(days)]
    usual = _usual(days, totals)
    low = f"it has {totals[-1]:,.0f} page views, where {usual:,.0f} are usual"
    if totals[-1] < usual * (_PARTIAL_SHARE_TODAY if days[-1] == today else _PARTIAL_SHARE):
        frame.remarks.note(
            f"{last} was left out as a partial day: {low}. If the day was whole, keep it.",
            "--keep-last-day",
        )
        return np.asarray(left_out | is_last)
    if days[-1] == today and end == HOURS:
        frame.remarks.note(f"{last} is not over, so it may be partial. Import it again tomorrow.")
    elif totals[-1] < usual * _LOW_SHARE:
        frame.remarks.note(f"{last} may be partial: {low}. If so, export that day again.")
    return left_out


def _usual(days: Ints, totals: Floats) -> float:
    """A low guess at the last day from those before it, or 0 if they do not tell."""
    before, age = totals[:-1], days[-1] - days[:-1]
    week, alike = before[age <= 7], before[(age % 7 == 0) & (age <= 28)]
    if len(week) < _TELLING_DAYS:
        return 0
    # A weekday is compared with its like, unless the traffic has fallen since.
    usual = min(np.median(alike), np.median(week)) if len(alike) else week.min()
    return float(usual) if usual >= _TELLING_VIEWS else 0


def note_gaps(frame: Frame, when: RowPeriods) -> None:
    hourly = (when.stop - when.start == 1).all()
    moments = np.unique(when.day * HOURS + when.start if hourly else when.day)
    missing = int(moments[-1] - moments[0]) + 1 - len(moments)
    if missing and not frame.source.options.as_forecast:
        gaps = counted(missing, "hour" if hourly else "day")
        frame.remarks.note(f"The file leaves out {gaps}, taken as unknown and not as zero.")


def note_tense(frame: Frame, days: list[date]) -> None:
    today = clock.today()
    if frame.source.options.as_forecast:
        if days[-1] < today:
            frame.remarks.note(
                "All these days are past, so as a forecast they add nothing to sell."
            )
    elif coming := sum(day > today for day in days):
        frame.remarks.note(
            f"The file has {counted(coming, 'day')} still to come, but history counts only once it "
            "is past. To sell by these figures, import them as your own forecast.",
            "--as-forecast",
        )
