"""The headings that analytics tools, ad servers and people give to columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from campaigns.names import attribute_name
from desk.imports.reader import languages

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


def spellings(text: str) -> tuple[str, ...]:
    """A list with commas, with each item as `folded` gives it."""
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
    #: Roles that are detected only beside another one.
    needs: Mapping[str, str] = field(default_factory=dict)


NTH_DAY = spellings(languages.NTH_DAY)
NTH_HOUR = spellings(languages.NTH_HOUR)
_LONGER_PERIODS = {
    "week": spellings(f"{languages.WEEK},{languages.NTH_WEEK}"),
    "month": spellings(f"{languages.MONTH},{languages.NTH_MONTH}"),
}
#: A click column with one of these headings belongs to a log of single impressions.
CLICK_FLAGS = spellings("click, clicked, is click")

_WHEN = {
    "date": (
        *spellings("date, date hour, date hour minute, timestamp, date time, ts"),
        *NTH_DAY,
        *NTH_HOUR,
        *spellings(
            f"event date, report date, day, {languages.DATE}, event timestamp, time, period"
        ),
        *_LONGER_PERIODS["week"],
        *_LONGER_PERIODS["month"],
    ),
    "hour": spellings("hour, hour of day, time, stunde, heure, hora"),
    "daypart": spellings("daypart, time of day"),
    "placement": spellings("placement, placement name, ad unit name, ad unit, zone name"),
}
_IMPRESSIONS = spellings(
    "impressions, total impressions, total line item level impressions, ad server impressions,"
    "ad impressions, impr, imps, impressionen"
)
_CONTRACT = spellings("contract, contract name, line item name, line item, campaign name, campaign")

TRAFFIC = FileKind(
    roles={
        **_WHEN,
        "slots": spellings("slots"),
        "pageviews": (
            *spellings("pageviews, views, screen page views, nb pageviews, total pageviews"),
            *spellings(f"page impressions, {languages.VIEWS}"),
            *spellings("total ad requests, ad requests, requests"),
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
        "contract": (*_CONTRACT, *spellings("deal, ad, ad name, ad id, item id, line item id")),
        "advertiser": spellings("advertiser, advertiser name"),
        "impressions": (*_IMPRESSIONS, *spellings("views")),
        "clicks": (
            *spellings("clicks, total clicks, total line item level clicks, ad server clicks"),
            *spellings("ad clicks, klicks, clics"),
            *CLICK_FLAGS,
        ),
    },
    required=("contract", "impressions", "clicks"),
    keys=("date", "contract"),
    count="impressions",
)
CONTRACTS = FileKind(
    roles={
        "advertiser": spellings("advertiser, advertiser name, client, customer, company, sponsor"),
        "contract": (*_CONTRACT, *spellings("deal, deal name, name, order name, order")),
        "start": spellings("start, start date, first day, from, starts, start time, flight start"),
        "end": spellings("end, end date, last day, to, until, ends, end time, flight end"),
        "impressions": spellings(
            "goal, goal quantity, booked impressions, impressions booked, impression goal,"
            "impressions, quantity, impr, imps"
        ),
        "delivered": spellings(
            "delivered, already delivered, impressions delivered, delivered impressions,"
            "delivered elsewhere, delivered so far, delivered to date"
        ),
        "targeting": spellings("targeting, constraint, target"),
        "saved_targeting": spellings("saved targeting"),
        "saved_rules": spellings("saved rules"),
        "importance": spellings("importance, weight"),
        "cost_type": spellings(
            "cost type, rate type, price type, pricing type, pricing model, pricing, cost method,"
            "cost model, cost structure"
        ),
        "price": spellings("rate, price, unit price, unit cost, cost per unit, net rate"),
        "cpm": spellings("cpm, cpm rate, cpm price, rate, net cpm, gross cpm"),
        "cpc": spellings("cpc, cpc rate, net cpc, gross cpc"),
        "flat_fee": spellings("flat fee"),
        "cpd": spellings("cpd, price per day, day rate"),
        "status": spellings("status"),
        "hold_until": spellings("hold until"),
        "pace": spellings("pace"),
        "rotation": spellings("rotation"),
        "once_per_page": spellings("once per page, once a page"),
        "share": spellings("share, share %"),
        "takeover": spellings("takeover"),
        "frequency_cap": spellings("frequency cap"),
        "category": spellings("category, advertiser category"),
        "notes": spellings("notes, note, comments, comment"),
        # A file with no other name for its contracts has given "order" to them, above.
        "order": spellings("order, order name"),
        "agency": spellings("agency, agency name"),
        "seller": spellings("seller, salesperson, sales rep"),
        "purchase_order": spellings("purchase order, purchase order number, po, po number"),
        "discount": spellings("discount, discount %"),
        "commission": spellings("commission, commission %, agency commission, agency commission %"),
        "ad_name": spellings("ad name, creative name"),
        "ad_text": spellings("ad text, text, ad copy, headline"),
        "image_url": spellings("image url, image, image address, banner url"),
        "image_file": spellings("image file"),
        "ad_html": spellings("ad html, html"),
        "ad_size": spellings("ad size, creative size, size"),
        "ad_active": spellings("ad active"),
        "bundle_file": spellings("bundle file"),
        "ad_start": spellings("ad start, creative start, creative start date"),
        "ad_end": spellings("ad end, creative end, creative end date"),
        "ad_weight": spellings("ad weight, creative weight"),
        "ad_pixels": spellings(
            "ad pixels, impression pixel, impression pixels, impression tracker"
        ),
        "click_url": spellings(
            "click url, click through url, destination url, destination, landing page, url, link"
        ),
    },
    required=("advertiser", "contract", "start", "end", "impressions"),
    keys=("start", "end"),
    count="impressions",
    has_attributes=False,
    needs={"price": "cost_type"},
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
    spellings("weekday, day, day of week, day of week name, day name, week, month, quarter, year")
)
_ATTRIBUTE_NAMES = {
    alias: name
    for name, aliases in {
        "device": "device category, device category name, device type",
        "country": "country name",
        "channel": "session primary channel group, session default channel group,"
        "default channel group, default channel grouping",
    }.items()
    for alias in spellings(aliases)
}


def is_known(heading: str) -> bool:
    return folded(heading) in _ROLE_HEADINGS or is_metric(heading)


def is_metric(heading: str) -> bool:
    name = words(_CAMEL.sub(" ", heading[:_LONGEST]))
    return heading.lower().startswith("column.") or _METRIC.search(name) is not None


def is_free_text(heading: str) -> bool:
    return _NOT_A_PROPERTY.search(words(_CAMEL.sub(" ", heading))) is not None


def period_named(heading: str) -> str:
    """`week` or `month` if a column of dates with this heading holds those, and else nothing."""
    name = folded(heading)
    return next((p for p, names in _LONGER_PERIODS.items() if p in name or name in names), "")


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
