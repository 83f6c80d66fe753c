"""The one clock. Every day and hour in Adlot is the publisher's."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, timedelta

from django.utils import timezone

#: A date outside these years is a slip of the keyboard, and date arithmetic on it can overflow.
YEARS = range(1990, 2200)

_sources: list[Callable[[], datetime]] = [lambda: datetime.now(UTC)]


def now() -> datetime:
    """The present moment, in UTC, so that arithmetic on it is safe across clock changes."""
    return _sources[-1]().astimezone(UTC)


def local(moment: datetime) -> datetime:
    """`moment` as the publisher's wall clock shows it."""
    return moment.astimezone(timezone.get_default_timezone())


def today() -> date:
    return local(now()).date()


def start_of(day: date) -> datetime:
    """The first moment of one of the publisher's days, in UTC."""
    return datetime.combine(day, time.min, timezone.get_default_timezone()).astimezone(UTC)


def end_of(day: date) -> datetime:
    """The first moment after one of the publisher's days, in UTC."""
    return start_of(day + timedelta(days=1))


def deadline(until: date | datetime) -> datetime:
    """The moment at which something that lasts "until" then is over, such as a hold.

    A day is included. A time is the publisher's unless it has an offset.
    """
    if not isinstance(until, datetime):
        return end_of(until)
    return until if until.tzinfo else until.replace(tzinfo=timezone.get_default_timezone())


@contextmanager
def simulated(source: Callable[[], datetime]) -> Iterator[None]:
    """Make the whole process read its time from `source`, as a replay does."""
    _sources.append(source)
    try:
        yield
    finally:
        _sources.pop()
