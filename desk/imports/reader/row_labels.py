"""Cells that say what kind of row this is: a total, the whole site, an event, a comparison."""

import re
from collections.abc import Sequence

from desk.imports.reader import languages
from desk.imports.reader.headings import ATTRIBUTE_PREFIX, folded, spellings

#: What a column can be, whose rows must not all be added up.
EVENT, DATE_RANGE, SEGMENT = "event", "date range", "segment"

_TOTAL = re.compile(
    r"((grand|sub|overall)[ -]?)?totals?( \(.*\))?:?|(sum|summe|gesamt|insgesamt|totale|totaal"
    r"|total général|итого|合計|总计):?",
    re.IGNORECASE,
)
_ALL_USERS = spellings(languages.ALL_USERS)
_ALL = _ALL_USERS + spellings(
    "all, overall, whole site, entire site, all pages, all sections, all devices, all countries,"
    "all channels, all sources, all placements, all ad units, all sites"
)
_PAGE_VIEW = spellings("page view, page views, page viewed, screen page views")
_GROUP_OF_USERS = re.compile(
    r".*\b(users|traffic|visits|visitors|sessions|converters|purchasers)", re.IGNORECASE
)
_HEADINGS = {
    EVENT: spellings(languages.EVENT),
    DATE_RANGE: spellings(languages.DATE_RANGE),
    SEGMENT: spellings(languages.SEGMENT),
}


def is_total_label(text: str) -> bool:
    return _TOTAL.fullmatch(text) is not None


def stands_for_all(value: str) -> bool:
    return folded(value) in _ALL


def is_page_view(value: str) -> bool:
    return folded(value) in _PAGE_VIEW


def meaning_of(heading: str, values: Sequence[str]) -> str:
    """`EVENT`, `DATE_RANGE` or `SEGMENT`, or nothing for a column that only divides the traffic."""
    if heading.lower().startswith(ATTRIBUTE_PREFIX):
        return ""
    name = folded(heading)
    if name in _HEADINGS[EVENT] or any(map(is_page_view, values)):
        return EVENT
    if name in _HEADINGS[DATE_RANGE]:
        return DATE_RANGE
    grouped = name in _HEADINGS[SEGMENT] and any(
        stands_for_all(value) or _GROUP_OF_USERS.fullmatch(value) for value in values
    )
    return SEGMENT if grouped or any(folded(value) in _ALL_USERS for value in values) else ""


def may_overlap(heading: str, values: Sequence[str]) -> bool:
    """Whether a column must be read even if it is left out, to tell which rows overlap."""
    sums = (is_total_label(value) or stands_for_all(value) for value in values)
    return bool(meaning_of(heading, values)) or folded(heading) in _HEADINGS[SEGMENT] or any(sums)
