"""Columns whose heading alone does not say what they are. The user is asked about each."""

import re

from desk.imports.reader import languages
from desk.imports.reader.headings import folded, spellings, words
from desk.imports.reader.layout import Layout
from desk.imports.reader.options import Options
from desk.imports.reader.remarks import Remark, shown
from desk.imports.reader.row_labels import EVENT, meaning_of

#: These count page views only in the report of an ad server.
_VAGUE_COUNTS = spellings("requests, impressions, total impressions, impr, imps, impressionen")
_TWO_MEANINGS = spellings(languages.VIEWS_OR_IMPRESSIONS)
_EVENT_COUNTS = spellings(languages.EVENT_COUNT)


def _any_word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(^|_)({pattern})(_|$)")


_OF_AN_AD_SERVER = _any_word(
    "placement|ad_(unit|server|exchange|requests)|zone|slots|line_item|creative|ecpm|rpm|earnings"
    "|revenue|fill_rate|unfilled|viewable|viewability"
)
_OF_A_WEB_SERVER = _any_word("bytes|bandwidth|cached|cache|threats|status_code|http")
#: What the count is instead, by the headings that give it away.
_OTHER_COUNTS = {
    "appearances in search results": _any_word("(avg_|average_)?position|query|queries|掲載順位"),
    "requests for files, of which a page makes many": _OF_A_WEB_SERVER,
    "views of posts or ads on another site": _any_word("reach|likes|followers|spend|spent|cost"),
}
_CLICK_RATE = _any_word("ctr")

_PRICE = _any_word(
    "e?cp[mcdav]|vcpm|prices?|pricing|rates?|costs?|fees?|budget|amount|value|spend|revenue|net"
    "|gross|tkp|preis|prix|precio"
)
_NO_PRICE = _any_word("(click|through|fill|delivery|conversion|viewability|completion)_rate")
_MONEY = re.compile(r"[$€£¥]\s?\d.*|.*\d\s?[$€£¥]")
_TARGETING = _any_word(
    "targeting|targets?|targeted|sections?|devices?|platforms?|browsers?|geo|geography"
    "|country|countries|city|cities|languages?|audiences?|segments?"
    "|keywords?|key_values?|topics?|placements?|positions?|ad_units?|zones?|inventory|sites?"
    "|pages?|dayparts?|weekdays?|days_of_week"
)
#: In a file that has its targeting elsewhere, these are taken to describe the sale.
_TARGETING_OR_SALE = _any_word("regions?|states?|channels?|locations?")
_RULE = re.compile(r"[\w ]+!?=[^=]+(;.*)?")


def question_page_views(layout: Layout, options: Options) -> None:
    """Keep a column as page views only if its heading, the other columns or the user say so."""
    column = layout.roles.get("pageviews")
    if column is None:
        if not options.count_rows:
            _count_events(layout)
        return
    if "pageviews" in options.mapping:
        return
    heading = shown(layout.headings[column])
    if folded(heading) not in _VAGUE_COUNTS + _TWO_MEANINGS:
        return
    doubt = ""
    for what, signs in _OTHER_COUNTS.items():
        if not doubt and (sign := _heading_with(layout, signs)):
            doubt = f"Beside “{sign}”, “{heading}” seems to count {what}, and not page views."
    if folded(heading) in _VAGUE_COUNTS:
        unexplained = "placement" not in layout.roles and not _heading_with(
            layout, _OF_AN_AD_SERVER
        )
    else:
        unexplained = bool(_heading_with(layout, _CLICK_RATE))
    if not doubt and unexplained:
        doubt = (
            f"Nothing in the file shows that “{heading}” are page views. They could be "
            "appearances in search results, or requests for files."
        )
    if doubt:
        layout.undecided[layout.roles.pop("pageviews")] = Remark(
            f"{doubt} Export page views instead or, if these are page views, say so.",
            f'--map "pageviews={heading}"',
        )


def web_server_heading(layout: Layout) -> str:
    """A heading which shows that a log has a row for every file, and not only for pages."""
    return _heading_with(layout, _OF_A_WEB_SERVER)


def question_contract_columns(layout: Layout, options: Options) -> None:
    """Ask about each left-out column without which a contract might be free or run everywhere."""
    _question_net_prices(layout, options)
    has_targeting = "targeting" in layout.roles
    ignored = set(map(layout.find, options.ignored))
    for column in [c for c in layout.unused if c not in ignored and layout.examples[c]]:
        heading, values = shown(layout.headings[column]), layout.examples[column]
        name = words(heading)
        if (_PRICE.search(name) and not _NO_PRICE.search(name)) or all(
            map(_MONEY.fullmatch, values)
        ):
            what, advice = "a price", "Say which kind of price it is"
            flag = f'--map "cpm={heading}" (or cpc, cpd, flat_fee)'
        elif all(map(_RULE.fullmatch, values)):
            what, advice, flag = "targeting", "Say that it is", f'--map "targeting={heading}"'
        elif _TARGETING.search(name) or (not has_targeting and _TARGETING_OR_SALE.search(name)):
            what = "targeting, but the site has no attribute of that name"
            advice, flag = "Say which attribute it is", f'--map "ATTRIBUTE={heading}"'
        else:
            continue
        del layout.unused[column]
        layout.undecided[column] = Remark(
            f"“{heading}” looks like {what}. {advice}, or leave it out.",
            f'{flag} or --ignore "{heading}"',
        )


def _question_net_prices(layout: Layout, options: Options) -> None:
    if layout.roles.keys().isdisjoint({"discount", "commission"}):
        return
    for role, column in list(layout.roles.items()):
        heading = shown(layout.headings[column])
        if "net" in words(heading).split("_") and role not in options.mapping:
            layout.undecided[layout.roles.pop(role)] = Remark(
                f"The discount and commission are taken off the price, but “{heading}” may have "
                "them off already. If so, leave them out. Then say that this is the price.",
                f'--map "{role}={heading}"',
            )


def _count_events(layout: Layout) -> None:
    """Take a count of events as page views if the events are named, so that others are left out."""
    if any(
        meaning_of(h, v) == EVENT for h, v in zip(layout.headings, layout.examples, strict=True)
    ):
        for column, reason in layout.unused.items():
            if reason == "figures" and folded(layout.headings[column]) in _EVENT_COUNTS:
                layout.roles["pageviews"] = column
                del layout.unused[column]
                return


def _heading_with(layout: Layout, signs: re.Pattern[str]) -> str:
    return next((shown(h) for h in layout.headings if signs.search(words(h))), "")
