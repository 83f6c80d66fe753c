"""The headings that analytics tools, ad servers and people give to columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from campaigns.names import attribute_name

#: Forces a column to be an attribute, whatever its name and values: `attribute: zone`.
ATTRIBUTE_PREFIX = "attribute:"

_TOOL_PREFIX = re.compile(r"^\s*(dimension\.|column\.|ga:)", re.IGNORECASE)
_ASIDE = re.compile(r"[(\[（][^()\[\]（）]*[)\]）]")
_SCALED = re.compile(r"%|000|thousand|million|[(\[][km][)\]]", re.IGNORECASE)
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_LONGEST = 200


@lru_cache(maxsize=4096)
def words(heading: str) -> str:
    """A heading as plain words.

    `Dimension.AD_UNIT_NAME` is `ad_unit_name`, and `CPM (USD)` is `cpm`.

    An aside that changes the scale stays, so that `Views (000s)` is not taken for views.
    """
    text = _TOOL_PREFIX.sub("", heading[:_LONGEST])
    if _SCALED.search(text):
        return attribute_name(text.replace("%", " percent "))
    return attribute_name(_ASIDE.sub(" ", text)) or attribute_name(text)


def folded(heading: str) -> str:
    return words(heading).replace("_", "")


def _aliases(text: str) -> tuple[str, ...]:
    return tuple(folded(alias) for alias in text.split(","))


@dataclass(frozen=True)
class FileKind:
    """One kind of file: its roles, each with the headings that suggest it, the best first."""

    roles: Mapping[str, tuple[str, ...]]
    required: tuple[str, ...]
    #: The roles that say which row this is. A totals row leaves them empty.
    keys: tuple[str, ...]
    #: The role that a totals row sums, and that a log does without.
    count: str
    has_attributes: bool = True


NTH_DAY = _aliases("nth day, day index")
NTH_HOUR = _aliases("nth hour, hour index")
#: A click column with one of these headings belongs to a log of single impressions.
CLICK_FLAGS = _aliases("click, clicked, is click")

_WHEN = {
    "date": (
        *_aliases("date, date hour, date hour minute, timestamp, date time, ts"),
        *NTH_DAY,
        *NTH_HOUR,
        *_aliases("event date, report date, day, datum, fecha, data, jour, tag, дата, 日付, 日期"),
        *_aliases("time, period, week, month, year month"),
    ),
    "hour": _aliases("hour, hour of day, time, stunde, heure, hora"),
    "daypart": _aliases("daypart, time of day"),
    "placement": _aliases("placement, placement name, ad unit name, ad unit, zone name"),
}
_IMPRESSIONS = _aliases(
    "impressions, total impressions, total line item level impressions, ad server impressions,"
    "ad impressions, impr, imps, impressionen"
)
_CONTRACT = _aliases("contract, contract name, line item name, line item, campaign name, campaign")

TRAFFIC = FileKind(
    roles={
        **_WHEN,
        "slots": _aliases("slots"),
        "pageviews": (
            *_aliases("pageviews, views, screen page views, nb pageviews, total pageviews"),
            *_aliases("page impressions, seitenaufrufe, seitenansichten, aufrufe, pages vues"),
            *_aliases("vues, vistas, páginas vistas, visualizações, visualizzazioni, weergaven"),
            *_aliases("total ad requests, ad requests, requests"),
            *_IMPRESSIONS,
        ),
    },
    required=("date", "pageviews"),
    keys=("date",),
    count="pageviews",
)
DELIVERY = FileKind(
    roles={
        **_WHEN,
        "contract": (*_CONTRACT, *_aliases("deal, ad, ad name, ad id, item id, line item id")),
        "advertiser": _aliases("advertiser, advertiser name"),
        "impressions": (*_IMPRESSIONS, *_aliases("views")),
        "clicks": (
            *_aliases("clicks, total clicks, total line item level clicks, ad server clicks"),
            *_aliases("ad clicks, klicks, clics"),
            *CLICK_FLAGS,
        ),
    },
    required=("contract", "impressions", "clicks"),
    keys=("date", "contract"),
    count="impressions",
)
CONTRACTS = FileKind(
    roles={
        "advertiser": _aliases("advertiser, advertiser name, client, customer, company, sponsor"),
        "contract": (*_CONTRACT, *_aliases("deal, deal name, name, order name, order")),
        "start": _aliases("start, start date, first day, from, starts, start time, flight start"),
        "end": _aliases("end, end date, last day, to, until, ends, end time, flight end"),
        "impressions": _aliases(
            "goal, goal quantity, booked impressions, impressions booked, impression goal,"
            "impressions, quantity, impr, imps"
        ),
        "delivered": _aliases(
            "delivered, already delivered, impressions delivered, delivered impressions,"
            "delivered elsewhere, delivered so far, delivered to date"
        ),
        "targeting": _aliases("targeting, constraint, target"),
        "saved_targeting": _aliases("saved targeting"),
        "saved_rules": _aliases("saved rules"),
        "importance": _aliases("importance, weight"),
        "cpm": _aliases("cpm, cpm rate, cpm price, rate"),
        "cpc": _aliases("cpc"),
        "flat_fee": _aliases("flat fee"),
        "cpd": _aliases("cpd, price per day, day rate"),
        "status": _aliases("status"),
        "hold_until": _aliases("hold until"),
        "pace": _aliases("pace"),
        "rotation": _aliases("rotation"),
        "once_per_page": _aliases("once per page, once a page"),
        "share": _aliases("share, share %"),
        "takeover": _aliases("takeover"),
        "frequency_cap": _aliases("frequency cap"),
        "category": _aliases("category, advertiser category"),
        "notes": _aliases("notes, note, comments, comment"),
        # A file with no other name for its contracts has given "order" to them, above.
        "order": _aliases("order, order name"),
        "agency": _aliases("agency, agency name"),
        "seller": _aliases("seller, salesperson, sales rep"),
        "purchase_order": _aliases("purchase order, purchase order number, po, po number"),
        "discount": _aliases("discount, discount %"),
        "commission": _aliases("commission, commission %, agency commission, agency commission %"),
        "ad_name": _aliases("ad name, creative name"),
        "ad_text": _aliases("ad text, text, ad copy, headline"),
        "image_url": _aliases("image url, image, image address, banner url"),
        "image_file": _aliases("image file"),
        "ad_html": _aliases("ad html, html"),
        "ad_size": _aliases("ad size, creative size, size"),
        "ad_active": _aliases("ad active"),
        "bundle_file": _aliases("bundle file"),
        "ad_start": _aliases("ad start, creative start, creative start date"),
        "ad_end": _aliases("ad end, creative end, creative end date"),
        "ad_weight": _aliases("ad weight, creative weight"),
        "ad_pixels": _aliases("ad pixels, impression pixel, impression pixels, impression tracker"),
        "click_url": _aliases(
            "click url, click through url, destination url, destination, landing page, url, link"
        ),
    },
    required=("advertiser", "contract", "start", "end", "impressions"),
    keys=("start", "end"),
    count="impressions",
    has_attributes=False,
)

_ROLE_HEADINGS = frozenset(
    alias
    for shape in (TRAFFIC, DELIVERY, CONTRACTS)
    for aliases in shape.roles.values()
    for alias in aliases
)
_METRIC = re.compile(
    r"(^|_)(visitors|visits|users|sessions|views|pageviews|impressions|requests|clicks|hits|actions"
    r"|events|conversions|bounces|entrances|exits|downloads|rate|ratio|percent|percentage|duration"
    r"|avg|average|per|count|total|revenue|earnings|cost|spend|score|ctr|e?cpm|cpc|rpm"
    r"|time_on|time_spent|scroll_depth|nb)(_|$)"
)
_NOT_A_PROPERTY = re.compile(
    r"(^|_)(notes?|comments?|remarks?|description|url|path|title|ip|agent|uuid|metadata"
    r"|(user|session|request|visitor|event|row)_id)(_|$)|^(id|page|unnamed_\d+|currency)$"
)
_FROM_THE_DATE = frozenset(
    _aliases("weekday, day, day of week, day of week name, day name, week, month, quarter, year")
)
_ATTRIBUTE_NAMES = {
    alias: name
    for name, aliases in {
        "device": "device category, device category name, device type",
        "country": "country name",
        "channel": "session primary channel group, session default channel group,"
        "default channel group, default channel grouping",
    }.items()
    for alias in _aliases(aliases)
}


def is_known(heading: str) -> bool:
    return folded(heading) in _ROLE_HEADINGS or is_metric(heading)


def is_metric(heading: str) -> bool:
    name = words(_CAMEL.sub(" ", heading[:_LONGEST]))
    return heading.lower().startswith("column.") or _METRIC.search(name) is not None


def is_free_text(heading: str) -> bool:
    return _NOT_A_PROPERTY.search(words(_CAMEL.sub(" ", heading))) is not None


def follows_from_date(heading: str) -> bool:
    return folded(heading) in _FROM_THE_DATE


def attribute_for(heading: str) -> str:
    """The attribute that a column stands for: `Device category` is `device`."""
    if heading.lower().startswith(ATTRIBUTE_PREFIX):
        return attribute_name(heading[len(ATTRIBUTE_PREFIX) :])
    return _ATTRIBUTE_NAMES.get(folded(heading), words(heading))


def heading_for(attribute: str) -> str:
    """A heading that is read as `attribute` on any site, whatever values stand under it."""
    return f"{ATTRIBUTE_PREFIX}{attribute}"
