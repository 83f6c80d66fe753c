"""The one clock. Every day and hour in Adlot is the publisher's."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, timedelta
from time import time as system_time
from zoneinfo import ZoneInfo

from django.conf import settings
from django.utils import timezone

#: A date outside these years is a slip of the keyboard, and date arithmetic on it can overflow.
YEARS = range(1990, 2200)

_sources: list[Callable[[], datetime]] = [lambda: datetime.now(UTC)]
_chosen_zone = ""


def zone() -> ZoneInfo:
    """The publisher's time zone: the server's if that is set, or else the one that staff chose."""
    if _chosen_zone and not zone_is_set():
        return ZoneInfo(_chosen_zone)
    return timezone.get_default_timezone()


def zone_is_set() -> bool:
    """Whether `ADLOT_TIME_ZONE` says anything but its default."""
    return settings.TIME_ZONE != "UTC"


def choose_zone(name: str) -> None:
    """Give the whole process the zone that staff chose, or none. See `campaigns.zones`."""
    global _chosen_zone
    _chosen_zone = name


def now() -> datetime:
    """The present moment, in UTC, so that arithmetic on it is safe across clock changes."""
    return _sources[-1]().astimezone(UTC)


def timestamp() -> float:
    """`now` in seconds since 1970, which is several times as quick to tell."""
    return _sources[-1]().timestamp() if len(_sources) > 1 else system_time()


def local(moment: datetime) -> datetime:
    """`moment` as the publisher's wall clock shows it."""
    return moment.astimezone(zone())


def today() -> date:
    return local(now()).date()


def start_of(day: date) -> datetime:
    """The first moment of one of the publisher's days, in UTC."""
    return datetime.combine(day, time.min, zone()).astimezone(UTC)


def end_of(day: date) -> datetime:
    """The first moment after one of the publisher's days, in UTC."""
    return start_of(day + timedelta(days=1))


def deadline(until: date | datetime) -> datetime:
    """The moment at which something that lasts "until" then is over, such as a hold.

    A day is included. A time is the publisher's unless it has an offset.
    """
    if not isinstance(until, datetime):
        return end_of(until)
    return until if until.tzinfo else until.replace(tzinfo=zone())


@contextmanager
def simulated(source: Callable[[], datetime]) -> Iterator[None]:
    """Make the whole process read its time from `source`, as a replay does."""
    _sources.append(source)
    try:
        yield
    finally:
        _sources.pop()
