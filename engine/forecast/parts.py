"""Which parts of a site get a forecast of their own, and how segments share a part."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.forecast import robust
from engine.forecast.borrowing import borrowed_ratio, parents
from engine.forecast.history_table import HistoryTable

RECENT_DAYS = 84
# An attribute value needs this many page views a day on a placement to be forecast on its own.
MIN_DAILY_VIEWS = 50
MAX_PARTS = 600
HALF_LIFE_WEEKS = 1.0
# Up to one day in this many may be a spike.
SPIKE_EVERY_DAYS = 10
# A segment's own evidence counts for half once it rests on this many page views.
PRIOR_VIEWS = 50.0


def recent_views(table: HistoryTable) -> tuple[Floats, Floats, Ints]:
    """Page views, placement totals and day of the last known days, each as [days, segments]."""
    rows = np.argsort(table.known, axis=0, kind="stable")[-RECENT_DAYS:][:, table.placement]
    views = np.take_along_axis(table.views, rows, axis=0)
    totals = robust.add_up(views, table.placement, table.known.shape[1])[:, table.placement]
    return views, totals, table.first_day + rows


def choose_parts(table: HistoryTable, views: Floats) -> Ints:
    """The part of each segment, as [cuts, segments], numbered across all cuts.

    The first cut is by placement. Each further one divides the placements by one attribute, and
    keeps a placement's thin values together: as one part, or with the largest if still too thin.
    """
    days = np.minimum(table.known.sum(axis=0), len(views))[table.placement]
    size = robust.ratio(views.sum(axis=0), days)
    groups = parents(table.placement, table.attributes)
    sizes = [np.bincount(group, size) for group in groups]
    ranked = np.sort(np.concatenate([np.zeros(MAX_PARTS + 1), *sizes]))
    floor = max(ranked[-MAX_PARTS - 1], MIN_DAILY_VIEWS)

    cuts = [table.placement]
    for group, of_group in zip(groups, sizes, strict=True):
        thin = of_group[group] <= floor
        pooled = np.bincount(table.placement, size * thin)[table.placement] > floor
        largest = np.zeros(table.known.shape[1], dtype=np.int64)
        by_size = np.argsort(of_group[group])
        largest[table.placement[by_size]] = group[by_size]
        key = np.where(
            thin, np.where(pooled, -1 - table.placement, largest[table.placement]), group
        )
        cut = np.unique(key, return_inverse=True)[1]
        if cut.max() > table.placement.max():
            cuts.append(cut + cuts[-1].max() + 1)
    return np.array(cuts)


def segment_weights(table: HistoryTable, views: Floats, totals: Floats, days: Ints) -> Floats:
    """Each segment's share of its placement, as [day % 7, segments]."""
    # The day of a spike counts for little, and a segment's own spike is cut down.
    rank = -1 - (totals > 0).sum(axis=0, keepdims=True) // SPIKE_EVERY_DAYS
    busy = np.take_along_axis(np.sort(totals, axis=0), rank, axis=0)
    heed = np.minimum(robust.ratio(1.5 * busy, totals), 1) ** 3
    counts, exposure = views * heed, totals * heed
    counts = np.minimum(counts, 2 * np.take_along_axis(np.sort(counts, axis=0), rank, axis=0) + 5)
    usual = robust.ratio(counts.sum(axis=0), exposure.sum(axis=0))
    due = exposure * usual
    groups = parents(table.placement, table.attributes)

    recency = 0.5 ** (np.arange(len(views))[None, ::-1] // 7 / HALF_LIFE_WEEKS)
    share = usual * borrowed_ratio(recency @ counts, recency @ due, groups, PRIOR_VIEWS)
    gone = ~views[-7:].any(axis=0) & (share * exposure[-7:].sum(axis=0) > PRIOR_VIEWS)

    weekday = days % 7
    came, owed = (
        np.array([(v * (weekday == d)).sum(axis=0) for d in range(7)]) for v in (counts, due)
    )
    return borrowed_ratio(came, owed, groups, PRIOR_VIEWS) * np.where(gone, 0, share)
