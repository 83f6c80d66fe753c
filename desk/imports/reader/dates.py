"""One date or time of day, in any of the ways that files write it."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from campaigns.errors import Refusal
from campaigns.names import WEEKDAYS
from campaigns.periods import require_year
from desk.imports.reader.cells import narrow

_SERIAL_ZERO = datetime.combine(date(1899, 12, 30), time.min)

#: English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_FILLERS = {"st", "nd", "rd", "th", "er", "of", "de", "at", *WEEKDAYS, *(d[:3] for d in WEEKDAYS)}

_CLOCK = (
    r"(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.?m\.?)?"
)
_TIME = re.compile(
    rf"[ t,:]{_CLOCK} ?(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?$"
)
_HOUR = re.compile(rf"{_CLOCK}")
#: Adobe Analytics writes `13:00 2027-05-03`, and `May 3, 2027, Hour 13`.
_TIME_FIRST = re.compile(r"^(\d\d?(?::\d\d(?: ?[ap]m)?| ?[ap]m)),? (?![ap]m)(.+)")
_NUMBERED_HOUR = re.compile(r",? hour (\d\d?)$")
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?)[.日일]?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\b\.?")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(\d\d)?(\d\d)?(\d\d)?")
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")
_EPOCH = re.compile(r"(1\d{9})(\d{3}|\d{6}|\.\d+)?")
_LONGER = re.compile(
    r"(19|20)\d\d([-/]?\d\d|[- ]?[wq]\d\d?)?|\d\d?[-/.](19|20)\d\d|(week|from) .*"
    r"|.*\d{4}.*( [-–] | to |,\d{4}-).*"
)
_LONGEST = 80
_MOST_YEARS = 5


class NotADay(Refusal):
    def __init__(self) -> None:
        super().__init__("This is a week, month or year. Adlot needs daily or hourly rows.")


def day_and_month(value: str) -> tuple[int, str, int] | None:
    """The first number, separator and second number of a date such as 3/4/2027."""
    match = _YEAR_LAST.match(_without_weekday(narrow(value).lower()))
    return (int(match[1]), match[2], int(match[3])) if match else None


def is_year_first(values: Iterable[str]) -> bool:
    """Whether dates such as 27-05-03, if they ended in their year, would span too many years."""
    found = [_YEAR_LAST.match(narrow(value)) for value in values]
    ends = {(match[1], match[4]) for match in found if match and len(match[4]) == 2}
    firsts, lasts = {first for first, _ in ends}, {last for _, last in ends}
    return len(lasts) > max(len(firsts), _MOST_YEARS)


def read_moment(value: str, order: str) -> datetime:
    """The date and time in a cell.

    Naive unless `value` has an offset, and midnight unless it has a time.
    """
    when = read_day_or_moment(value, order)
    return when if isinstance(when, datetime) else datetime.combine(when, time.min)


def read_day_or_moment(value: str, order: str) -> date | datetime:
    """The day that `value` names or, if it has a time, the moment."""
    when = None
    if _ISO.match(value) and value[10:11] in " T":
        with suppress(ValueError):
            when = (datetime if value[10:] else date).fromisoformat(value)
    try:
        when = when or _read_loosely(narrow(value[:_LONGEST]).lower(), order)
    except (ValueError, OverflowError):
        raise Refusal("There is no such date or time.") from None
    require_year(when)
    return when


def looks_like_date(value: str) -> bool:
    """Whether a cell is a day or a time on one. A short number is likelier a count."""
    if value.isdecimal() and len(value) < 8:
        return False
    for order in ("dmy", "mdy"):
        with suppress(Refusal):
            return bool(read_moment(value, order))
    return False


def is_longer_than_a_day(value: str) -> bool:
    try:
        read_moment(value, "dmy")
    except Refusal as refusal:
        return isinstance(refusal, NotADay)
    return False


def read_hours(value: str) -> range:
    """One hour, as `13`, `13:00`, `1 pm` or `13:00 - 13:59`, or several, as `18:00-24:00`."""
    first, *rest = re.split(r" ?[-–] ?", narrow(value).lower(), maxsplit=1)
    with suppress(ValueError):
        start = _time_of_day(first).hour
        end = _time_of_day(re.sub("^24", "0", rest[0])) if rest else time(start, 59)
        stop = end.hour + (end.minute > 0) or 24
        if start < stop:
            return range(start, stop)
    raise Refusal("This is not an hour from 0 to 23.")


def _time_of_day(text: str) -> time:
    if whole := re.fullmatch(r"(\d\d?)(\.0+| ?h)?", text):
        text = f"{whole[1]}:00"
    if match := _HOUR.fullmatch(text):
        return _time(match, None)
    raise ValueError(text)


def _read_loosely(text: str, order: str) -> date | datetime:
    if not text:
        raise Refusal("The date is missing.")
    text = re.sub(r"^(\d{8,})[.,]0+$", r"\1", text)
    if match := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second = (int(part or 0) for part in match.groups())
        named = date(year, month, day)
        return datetime.combine(named, time(hour, minute, second)) if match[4] else named
    if match := _EPOCH.fullmatch(text):
        return datetime.fromtimestamp(int(match[1]), UTC)
    if _SERIAL.fullmatch(text):
        days = float(text.replace(",", "."))
        moment = _SERIAL_ZERO + timedelta(minutes=round(days * 24 * 60))
        return moment.date() if days.is_integer() else moment
    if _LONGER.fullmatch(text):
        raise NotADay
    text = _NUMBERED_HOUR.sub(r" \1:00", _TIME_FIRST.sub(r"\2 \1", text))
    if match := _TIME.search(text):
        day_text = text[: match.start()].rstrip(" ,")
        return datetime.combine(_day(day_text, order), _time(match, _offset(match)))
    return _day(text, order)


def _without_weekday(text: str) -> str:
    weekday, _, rest = text.partition(" ")
    return rest if weekday.rstrip(",.") in _FILLERS else text


def _day(text: str, order: str) -> date:
    text = _without_weekday(text)
    if match := _YEAR_FIRST.fullmatch(text) or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return date(*map(int, match.groups()))
    if match := _YEAR_LAST.fullmatch(text):
        day, month = (match[1], match[3]) if order == "dmy" else (match[3], match[1])
        return date(_year(match[4]), int(month), int(day))
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    names = [word for word in re.findall(r"[^\W\d]+", plain) if word not in _FILLERS]
    numbers = re.findall(r"\d+", plain)
    if len(names) == 1 and names[0] in _MONTHS:
        if len(numbers) == 2:
            day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
            return date(_year(year), _MONTHS[names[0]], int(day))
        if len(numbers) == 1:
            raise NotADay if len(numbers[0]) == 4 else Refusal("The date needs a day and a year.")
    raise Refusal("This is not a date. Write it like 2027-03-31.")


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) != 2 else year + (1900 if year >= 90 else 2000)


def _time(match: re.Match[str], zone: tzinfo | None) -> time:
    hour = int(match["hour"])
    if match["half"] and hour <= 12:
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    return time(hour, int(match["minute"] or 0), int(match["second"] or 0), tzinfo=zone)


def _offset(match: re.Match[str]) -> tzinfo | None:
    if not match["sign"]:
        return UTC if match["utc"] else None
    offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
    return timezone(-offset if match["sign"] == "-" else offset)
