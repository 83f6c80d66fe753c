"""The parts of the site that a page can be narrowed to."""

import numpy as np

from campaigns.names import PLACEMENT, WEEKDAY, WEEKDAYS
from campaigns.targeting import Clause, Targeting
from desk.insight.describing import attributes_of
from engine.arrays import Floats
from inventory.outlook import Outlook
from inventory.segments import Segments

#: A menu offers this many of an attribute's values. The calendar's rows link to all of them.
MENU_VALUES = 50


def only(attribute: str, value: str) -> Targeting:
    return Targeting((Clause(attribute, frozenset([value])),))


def attributes(outlook: Outlook) -> list[str]:
    """Those that the forecast can be split by."""
    return [*(attributes_of(outlook.segments) or [PLACEMENT]), WEEKDAY]


def busiest_first(segments: Segments, traffic: Floats, attribute: str) -> list[str]:
    """The attribute's values that have any of `traffic`. Weekdays keep their order."""
    if attribute == WEEKDAY:
        return list(WEEKDAYS)
    names, codes = segments.column(attribute)
    totals = np.bincount(codes + 1, traffic, len(names) + 1)[1:]
    return [names[n] for n in np.argsort(-totals, kind="stable") if totals[n] > 0]


def menu(outlook: Outlook) -> dict[str, list[str]]:
    """By attribute, its busiest values."""
    traffic = outlook.expected.sum(axis=0)
    return {
        attribute: busiest_first(outlook.segments, traffic, attribute)[:MENU_VALUES]
        for attribute in attributes(outlook)
    }
