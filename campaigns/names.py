"""The built-in attributes, and the one spelling of attribute names and values."""

import re
import unicodedata
from collections.abc import Callable

PLACEMENT = "placement"
WEEKDAY = "weekday"
DAYPART = "daypart"
BUILT_IN = (PLACEMENT, WEEKDAY, DAYPART)

#: The attribute that is read from the user agent, on sites that have adopted it.
DEVICE = "device"
DESKTOP, MOBILE, TABLET = DEVICES = ("desktop", "mobile", "tablet")

#: Names that no attribute may take: `count` is a parameter of the decision endpoint.
RESERVED = (*BUILT_IN, "count")

#: The placement of traffic and requests that name none.
DEFAULT_PLACEMENT = "default"

#: The value of an attribute that a request leaves out, or gives a value nobody has listed.
OTHER = "other"

#: In the order of `date.weekday()`.
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

MAX_NAME_LENGTH = 60
MAX_VALUE_LENGTH = 100

_TARGETING_SIGNS = str.maketrans(";|=", ",/:")


def attribute_name(text: str) -> str:
    """An attribute's name in its one spelling: `Device Category` is `device_category`."""
    return _settled(text, lambda folded: "_".join(re.findall(r"[^\W_]+", folded)))


def attribute_value(text: str) -> str:
    """A value in its one spelling: `Organic  Social` is `organic social`.

    Placements and dayparts are spelled the same way.

    The three signs that targeting is written with give way to look-alikes.
    """
    if text.isascii() and text.replace("-", "").isalnum():  # As most are, on every ad request.
        return text.lower()
    return _settled(text, _plain_words)


def _plain_words(folded: str) -> str:
    words = folded.translate(_TARGETING_SIGNS).split()
    return " ".join(filter(None, ("".join(filter(str.isprintable, word)) for word in words)))


def _settled(text: str, tidy: Callable[[str], str]) -> str:
    """The text, tidied until it stops changing.

    Lower-casing and tidying can bring together characters that then combine, so repeat.
    """
    while (spelled := tidy(unicodedata.normalize("NFKC", text).lower())) != text:
        if spelled.isascii():
            break
        text = spelled
    return spelled
