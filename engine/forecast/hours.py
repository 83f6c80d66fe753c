"""The shape of a day, and how much of a day the rows that we have stand for."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.forecast import robust
from engine.forecast.borrowing import borrowed_ratio, parents
from engine.forecast.history import History

PROFILE_DAYS = 42
# An hour without a row is a true zero if it would have had fewer page views than this.
QUIET_VIEWS = 8.0
# An hour that has no row on any of this many days has no traffic.
DAYS_TO_RULE_OUT = 4
# A segment's own share of an hour counts for half once it rests on this many page views.
PRIOR_VIEWS = 10.0


@dataclass(frozen=True)
class Hours:
    shares: Floats  # [segments, 24]; each row adds up to 1.
    covered: Floats  # [days, placements]: the share of the day's traffic that has rows.


@dataclass(frozen=True)
class _Sheet:
    """Rows shorter than a day, summed by cell (a day of a placement) and span (a run of hours)."""

    views: Floats  # [cells, spans]
    present: Bools  # [cells, spans]
    spans: Floats  # [spans, 24]: 1 for the hours in the span.
    placement: Ints  # [cells], in order of placement and then of day.
    placements: int

    def by_placement(self, values: Floats) -> Floats:
        return robust.add_up(values.T, self.placement, self.placements).T


def read_hours(history: History, placement: Ints, days: int) -> Hours:
    """`history.day` counts from 0 up to `days`; `placement` numbers each segment's from 0."""
    placements = int(placement.max()) + 1
    covered = np.zeros((placements, days))
    whole = history.hours >= 24
    cell_of_row = placement[history.segment] * days + history.day
    shares = np.full((len(placement), 24), 1 / 24)
    if not whole.all():
        rows = history.select(~whole)
        cells, cell = _numbered(cell_of_row[~whole])
        keys, span = _numbered(rows.first_hour % 24 * 24 + np.maximum(rows.hours, 1))
        spans = ((np.arange(24) - keys[:, None] // 24) % 24 < keys[:, None] % 24).astype(float)
        place, size = cell * len(keys) + span, (len(cells), len(keys))
        sheet = _Sheet(
            robust.tally(place, rows.views, size[0] * size[1]).reshape(size),
            np.bincount(place, minlength=size[0] * size[1]).reshape(size) > 0,
            spans,
            cells // days,
            placements,
        )
        # Hourly rows give the shape inside the dayparts of other rows.
        hourly, _, _ = _profile(sheet, spans.sum(axis=1) == 1, np.ones((placements, 24)))
        profile, known, weight = _profile(sheet, np.ones(len(keys), dtype=bool), hourly)
        covered.flat[cells] = (known * profile[sheet.placement]).sum(axis=1)

        weight *= covered.flat[cells] ** 8  # A part of a day would bend the segments' shapes.
        views = robust.tally(
            rows.segment * len(keys) + span, rows.views * weight[cell], len(placement) * len(keys)
        )
        seen = _spread(views.reshape(-1, len(keys)), spans, profile[placement])
        shares = _segment_shares(seen, profile, placement, history.attributes)
    covered.flat[cell_of_row[whole]] = 1
    return Hours(shares, covered.T)


def _numbered(keys: Ints) -> tuple[Ints, Ints]:
    """`np.unique` with its inverse, without the sort."""
    used = np.bincount(keys) > 0
    return np.flatnonzero(used), (used.cumsum() - 1)[keys]


def _spread(views: Floats, spans: Floats, shape: Floats) -> Floats:
    """Share out the page views of each span among its hours."""
    shape = shape + 1e-9
    return np.asarray((views / (shape @ spans.T)) @ spans * shape)


def _profile(sheet: _Sheet, use: Bools, within: Floats) -> tuple[Floats, Bools, Floats]:
    """Each placement's hour shares; the known hours of each cell; and the weight of each cell."""
    views = _spread(sheet.views * use, sheet.spans, within[sheet.placement])
    known = (sheet.present & use) @ sheet.spans > 0
    profile = np.full((sheet.placements, 24), np.nan)
    weight = np.zeros(len(views))
    starts = np.searchsorted(sheet.placement, np.arange(sheet.placements + 1))
    for index, cells in enumerate(map(slice, starts[:-1], starts[1:])):
        recent = cells.start + np.flatnonzero(views[cells].any(axis=1))[-PROFILE_DAYS:]
        if len(recent):
            profile[index], weight[recent] = _usual_day(views[recent], known[recent])
    site = robust.mean(profile, sheet.by_placement(views).sum(axis=1, keepdims=True), 1 / 24)
    profile = np.where(np.isfinite(profile), profile, site)
    return profile, _with_quiet_hours(views, known, profile[sheet.placement]), weight


def _usual_day(views: Floats, present: Bools) -> tuple[Floats, Floats]:
    """Hour shares from [days, 24], and weights that keep a huge day from deciding them."""
    never = ~present.any(axis=0) & (len(views) < DAYS_TO_RULE_OUT)
    profile = views.sum(axis=0) / views.sum()
    for _ in range(3):
        known = _with_quiet_hours(views, present, profile[None])
        size = robust.ratio(views.sum(axis=1), (known * profile).sum(axis=1))[:, None]
        shares = np.where(known, robust.ratio(views, size, np.nan), np.nan)
        centre = robust.median(shares)
        counting = robust.ratio(centre + robust.ratio(np.ones(1), size), size)
        reach = 4 * np.sqrt(robust.deviation(shares - centre) ** 2 + counting)
        trust = np.minimum(size, 2 * np.median(size))
        profile = robust.mean(np.clip(shares, centre - reach, centre + reach), trust, 0)
        profile = robust.ratio(profile, profile.sum(keepdims=True), 1 / 24)
    profile[never] = profile[~never].mean()
    return profile / profile.sum(), robust.ratio(trust, size)[:, 0]


def _with_quiet_hours(views: Floats, present: Bools, profile: Floats) -> Bools:
    """The hours that have a row, and those so quiet that having none is no surprise."""
    # The rows that exist are the lucky ones, so one page view of each is no evidence of size.
    beyond_luck = np.maximum(views - 1, 0).sum(axis=1)
    size = robust.ratio(beyond_luck, (present * profile).sum(axis=1))[:, None]
    return np.asarray(present | (size * profile < QUIET_VIEWS))


def _segment_shares(seen: Floats, profile: Floats, placement: Ints, attributes: Ints) -> Floats:
    """Each segment's own hours, leaning on those of its attribute values and its placement."""
    total = seen.sum(axis=1, keepdims=True)
    usual = profile[placement]
    own = borrowed_ratio(seen.T, (usual * total).T, parents(placement, attributes), PRIOR_VIEWS)
    shares = _as_shares(usual * own.T)
    # Together, the segments follow their placement's profile, which has no spikes or holes.
    together = robust.add_up((shares * total).T, placement, len(profile)).T
    together = _as_shares(together)[placement]
    mended = robust.ratio(shares, together, 1.0) * profile[placement]
    measured = np.bincount(placement, total[:, 0])[placement, None] > 0
    return _as_shares(np.where(measured, mended, profile[placement]))


def _as_shares(values: Floats) -> Floats:
    return robust.ratio(values, values.sum(axis=1, keepdims=True), 1 / 24)
