"""Restate history that was recorded with other attributes in the segments of today.

A layout is the set of attributes that a segment records. A placement's history may pass through
several, as when a file of daily totals is followed by traffic that is counted by section.
"""

from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.forecast import robust
from engine.forecast.history import UNRECORDED
from engine.forecast.history_table import HistoryTable

# Old traffic is split as it was in the first days of today's layout.
SPLIT_DAYS = 28
# Totals that follow a finer layout are split by it for this long.
FINER_LAYOUT_DAYS = 365


def restate(table: HistoryTable) -> HistoryTable:
    """The same totals, with no page view left in a segment that has been replaced."""
    recorded = table.attributes != UNRECORDED
    if (recorded == recorded[0]).all():
        return table
    views = table.views.copy()
    used = views.any(axis=0)
    for placement in np.unique(table.placement[used]):
        own = np.flatnonzero(used & (table.placement == placement))
        layouts, layout = np.unique(recorded[own], axis=0, return_inverse=True)
        if len(layouts) > 1:
            views[:, own] = _restate_placement(
                views[:, own], table.attributes[own], layouts, layout
            )
    return replace(table, views=views)


def _restate_placement(views: Floats, attributes: Ints, layouts: Bools, layout: Ints) -> Floats:
    active = robust.add_up(views, layout, len(layouts)) > 0
    main, live = _live_layouts(active, layouts)
    days = np.flatnonzero(active[:, main])
    heirs = live[layout]
    for old in np.flatnonzero(~live):
        later = np.flatnonzero(active[:, old])[-1] > days[-1]
        nearest = days[-SPLIT_DAYS:] if later else days[:SPLIT_DAYS]
        sizes = views[nearest].sum(axis=0) * heirs
        shared = attributes[:, layouts[old] & layouts[main]]
        key = np.unique(shared, axis=0, return_inverse=True)[1]
        keys, leaving = key.max() + 1, layout == old
        moved = robust.add_up(views[:, leaving], key[leaving], keys)
        room = robust.tally(key, sizes, keys)
        views[:, leaving] = 0
        views += moved[:, key] * robust.ratio(sizes, room[key])
        # Traffic of a value that is gone still tells how large the placement was.
        views += np.outer(moved[:, room == 0].sum(axis=1), sizes / sizes.sum())
    return views


def _live_layouts(active: Bools, layouts: Bools) -> tuple[int, Bools]:
    """The layout that the future goes to, and with it any that keeps running beside it."""
    last = len(active) - 1 - active[::-1].argmax(axis=0)
    detail = layouts.sum(axis=1)
    latest = np.lexsort((detail, last))[-1]
    finer = (layouts >= layouts[latest]).all(axis=1) & (last[latest] - last < FINER_LAYOUT_DAYS)
    finer[latest] = finer.sum() == 1
    main = int(np.lexsort((detail, last, finer))[-1])
    # Sharing a single day is a changeover.
    recent = np.flatnonzero(active[:, main])[-7:]
    live = (active[recent].sum(axis=0) > 1) & (last >= last[main])
    live[main] = True
    return main, live
