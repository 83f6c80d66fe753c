"""The placeholders that creatives made for other ad servers contain, and what they become."""

import re
from collections.abc import Callable
from random import randrange
from string import punctuation
from typing import NamedTuple
from urllib.parse import quote

from campaigns import clock

#: Adlot's own. It stands for the address that counts a click and then redirects.
CLICK_MACRO = "%%CLICK_URL%%"


class Consent(NamedTuple):
    """A visitor's consent in the IAB's framework, as it goes into an address. "" is unknown."""

    applies: str = ""
    text: str = ""


#: What stands for the visitor's consent until the page's tag fills it in.
PENDING_CONSENT = Consent("${GDPR}", "${GDPR_CONSENT_0}")


def _escaped(address: str) -> str:
    """As Ad Manager escapes: colons and slashes stay, so the result is still a link."""
    return quote(address, safe=":/")


def _escaped_twice(address: str) -> str:
    return _escaped(_escaped(address))


def _inert(address: str) -> str:
    """The same address, without what would end an attribute or a string."""
    return quote(address, safe=re.sub(r"""["'`<>\\]""", "", punctuation))


_CLICKS: dict[str, Callable[[str], str]] = {
    CLICK_MACRO: str,
    "%%CLICK_URL_UNESC%%": str,
    "%%CLICK_URL_ESC%%": _escaped,
    "%%CLICK_URL_ESC_ESC%%": _escaped_twice,
    "{CLICKURL}": str,
    "{CLICKURL_HTML}": str,
    "{CLICKURL_ENC}": lambda address: quote(address, safe=""),
}
_DESTINATIONS: dict[str, Callable[[str], str]] = {
    "%%DEST_URL%%": _inert,
    "%%DEST_URL_UNESC%%": _inert,
    "%%DEST_URL_ESC%%": _escaped,
    "%%DEST_URL_ESC_ESC%%": _escaped_twice,
}
_RANDOM = ("%%CACHEBUSTER%%", "${CACHEBUSTER}", "[CACHEBUSTER]", "{RANDOM}")
_TIME = ("[TIMESTAMP]", "{TIMESTAMP}")
_CONSENT = r"\$\{GDPR(?:_CONSENT_\w+)?\}"


def _any_of(*macros: str) -> str:
    """A pattern that leaves scripts alone: `seen[timestamp]` and `${random}` are no macros."""
    not_after = {"[": r"(?:(?<![\w)\]]\[)|(?<=%3D\[)|(?<=%253D\[))", "{": r"(?<!\$\{)"}
    return "|".join(
        re.escape(macro[0]) + not_after.get(macro[0], "") + f"(?i:{re.escape(macro[1:])})"
        for macro in macros
    )


CLICK = re.compile(_any_of(*_CLICKS))
DESTINATION = re.compile(_any_of(*_DESTINATIONS))
CONSENT = re.compile(_CONSENT)
_KNOWN = re.compile(f"{_any_of(*_CLICKS, *_DESTINATIONS, *_RANDOM, *_TIME)}|{_CONSENT}")
# Brackets are everywhere in scripts, so they count only where a value of an address would stand.
_LIKE_A_MACRO = re.compile(
    r"%%[A-Z][\w:]{2,60}%%|\$\{[A-Z][A-Z\d_]{2,60}\}|INSERT_[A-Z_]{2,60}_HERE"
    r"""|(?:(?<=\w=)|(?<=\w=["']))(?:\[[A-Za-z]\w{2,60}\]|\{[A-Za-z]\w{2,60}\}|%[a-z]{1,8}!)"""
)


def has_macros(text: str) -> bool:
    return bool(_KNOWN.search(text))


def unknown_macros(text: str) -> list[str]:
    return list(dict.fromkeys(_LIKE_A_MACRO.findall(_KNOWN.sub(" ", text))))


def with_destination(text: str, destination: str) -> str:
    """`text` with its destination macros filled in.

    Macros inside the destination stay unescaped, for `fill` to find.
    """
    between, inner = _KNOWN.split(destination), [*_KNOWN.findall(destination), ""]

    def value(match: re.Match[str]) -> str:
        escape = _DESTINATIONS[match[0].upper()]
        return "".join(escape(part) + macro for part, macro in zip(between, inner, strict=True))

    return DESTINATION.sub(value, text)


def fill(text: str, click_url: str = "", consent: Consent | None = None) -> str:
    """`text` with the macros filled in that differ from one impression to the next.

    A click link ends in "?", so that an address can follow it. With no `consent`, its macros stay.
    """
    random, time = str(randrange(10**9, 10**10)), str(int(clock.now().timestamp() * 1000))

    def value(match: re.Match[str]) -> str:
        macro = match[0].upper()
        if macro in _CLICKS:
            return _CLICKS[macro](click_url and f"{click_url}?")
        if macro in _RANDOM or macro in _TIME:
            return random if macro in _RANDOM else time
        if consent is None or macro in _DESTINATIONS:
            return match[0]
        return consent.applies if macro == PENDING_CONSENT.applies else consent.text

    return _KNOWN.sub(value, text)
