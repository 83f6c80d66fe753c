"""Rows of a traffic file that have no figure.

A time with no figure at all is left out, and the forecast takes it as unknown. But where other
segments have figures, the forecast would take a missing row as zero. Such a row is estimated.
"""

import numpy as np

from desk.imports.reader.audience import RowSegments
from desk.imports.reader.frame import Frame
from desk.imports.reader.grouping import groups, sums
from desk.imports.reader.remarks import BadFile, shown
from desk.imports.reader.when import RowPeriods
from engine.arrays import Bools, Floats, Ints
from engine.forecast.robust import ratio

_NO_FIGURE = frozenset({"", "n/a", "nan", "null"})
#: A segment's share is taken from this many of its figures on each side of the gap.
_NEIGHBOURS = 14
_FITTING_ROUNDS = 20


def without_figure(frame: Frame) -> Bools:
    column = frame.roles.get("pageviews")
    if column is None:
        return np.zeros(len(frame.rows), dtype=np.bool_)
    return column.per_row([value.lower() in _NO_FIGURE for value in column.values]) > 0


def skip_unknown(frame: Frame) -> None:
    """Leave out the rows with no figure, but for those that can be estimated."""
    unknown = without_figure(frame)
    if not unknown.any():
        return
    if unknown.all():
        raise BadFile.because(
            f"The column “{shown(frame.roles['pageviews'].heading)}” has no figures."
        )
    if frame.source.options.as_forecast:
        frame.skip(unknown, "no figure, so your forecast has nothing for them")
        return

    def any_known(*roles: str, more: tuple[Ints, ...] = ()) -> Bools:
        keys = [frame.roles[role].codes for role in roles if role in frame.roles]
        _, group = groups([np.zeros(len(frame.rows), dtype=np.int64), *keys, *more])
        return sums(group, (~without_figure(frame)).astype(np.int64))[group] > 0

    times = ("placement", "date", "hour", "daypart")
    frame.skip(~any_known(*times), "no figure, so the traffic is unknown")
    values = tuple(column.codes for column in frame.attributes.values())
    frame.skip(
        ~any_known("placement", more=values),
        "their segment has no figure on any day, so nothing of it can be sold",
    )


def estimates(when: RowPeriods, audience: RowSegments, views: Ints, unknown: Bools) -> Ints:
    """For each `unknown` row, its segment's usual share beside the figures of that time.

    Page views are fitted as (size of the time) x (share of the segment), to the known figures.
    """
    names = [segment.get("placement", "") for segment in audience.segments]
    placement = np.unique(names, return_inverse=True)[1][audience.codes]
    _, time = groups([placement, when.day, when.start, when.stop])
    first, cell = groups([audience.codes, time])
    segment, time = audience.codes[first], time[first]
    known = sums(cell, (~unknown).astype(np.int64)) > 0
    figures = sums(cell, views).astype(float)

    share: Floats = np.ones(len(names))
    for _ in range(_FITTING_ROUNDS):
        size = _ratio_by(time, figures, known * share[segment])[time]
        share = _ratio_by(segment, figures, known * size)

    # Cells are in order of segment and time, so each one's neighbours are a run of known cells.
    position: Ints = np.cumsum(known) - known
    owners = segment[known]
    low = np.maximum(position - _NEIGHBOURS, np.searchsorted(owners, segment, "left"))
    high = np.minimum(position + _NEIGHBOURS, np.searchsorted(owners, segment, "right"))
    seen, due = (np.append(0, np.cumsum(values[known])) for values in (figures, size))
    nearby = ratio(seen[high] - seen[low], due[high] - due[low])
    guesses = np.zeros(len(views), dtype=np.int64)
    guesses[first] = np.where(known, 0, np.rint(nearby * size))
    return guesses


def _ratio_by(group: Ints, top: Floats, bottom: Floats) -> Floats:
    return ratio(np.bincount(group, top).astype(float), np.bincount(group, bottom).astype(float))
