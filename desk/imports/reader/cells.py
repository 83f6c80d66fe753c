"""One cell's text: cleaning it, and telling figures from words."""

import re
import unicodedata

from campaigns.errors import Refusal
from desk.spreadsheets import restored

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff]")
_FIGURE = re.compile(
    r"[<>(+\-−$€£¥\s]{0,5}\d[\d\s.,:/'’+\-TZeE]{0,40}(?:[hm]\s?\d\d?[ms]?\s?){0,2}[%$€£¥)\skKMs]{0,3}"
)
_NO_VALUE = frozenset({"", "-", "--", "–", "—", "n/a", "nan", "null", "∞", "inf", "infinity"})
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")


def clean(cell: str) -> str:
    text = cell.strip()
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).strip()
    return restored(text).strip() if text.startswith("'") else text


def narrow(text: str) -> str:
    """Full-width digits and no-break spaces as their plain forms."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text)


def is_figure(cell: str) -> bool:
    """Whether the cell is a number, amount, percentage, duration or numeric date."""
    return _FIGURE.fullmatch(cell.strip()) is not None


def is_word(cell: str) -> bool:
    """Whether the cell is text, rather than a figure or a stand-in for one."""
    text = cell.strip()
    return not (text.lower() in _NO_VALUE or is_figure(text) or is_error(text))


def is_error(cell: str) -> bool:
    return _SPREADSHEET_ERROR.fullmatch(cell) is not None


def refuse_error(cell: str) -> None:
    if is_error(cell):
        raise Refusal("This is a spreadsheet's error. Correct the formula.")
