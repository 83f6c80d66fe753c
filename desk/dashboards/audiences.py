"""The parts of the site that a page can be narrowed to."""

from campaigns.names import PLACEMENT, WEEKDAY
from desk.dashboards.describing import attributes_of
from inventory.forecast.outlook import TrafficOutlook

#: A menu offers this many of an attribute's values. The calendar's rows link to all of them.
MENU_VALUES = 50


def attributes(outlook: TrafficOutlook) -> list[str]:
    """The attributes that the forecast can be split by."""
    return [*(attributes_of(outlook.segments) or [PLACEMENT]), WEEKDAY]


def menu(outlook: TrafficOutlook) -> dict[str, list[str]]:
    """By attribute, its busiest values."""
    traffic = outlook.expected.sum(axis=0)
    return {
        attribute: outlook.segments.busiest_first(traffic, attribute)[:MENU_VALUES]
        for attribute in attributes(outlook)
    }
