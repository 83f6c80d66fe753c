"""Closing a month, after which its statement never changes, and reopening the latest."""

from datetime import date

from django.contrib.auth.models import AnonymousUser, User
from django.db.models import Min, Q

from billing.adjustments import with_grounds
from billing.lines import to_stored
from billing.models import ClosedLine, ClosedMonth
from billing.statements import statement
from campaigns import clock
from campaigns.errors import Refusal
from campaigns.locks import COUNTS, INVENTORY, locked
from campaigns.models import DailyTotal
from campaigns.periods import Period
from campaigns.validation import validate


def months_to_close(last: Period) -> list[Period]:
    """The open months up to `last`, in order. They begin with the first that has any delivery."""
    first = ClosedMonth.first_open_day()
    if first == date.min:
        counted = DailyTotal.objects.filter(Q(impressions__gt=0) | Q(clicks__gt=0))
        first = min(counted.aggregate(first=Min("date"))["first"] or last.start, last.start)
    months = []
    while last.end >= first:
        months.append(last)
        last = last.month_before
    return months[::-1]


def close_month(month: Period, by: str = "", with_earlier: bool = False) -> list[ClosedMonth]:
    """Store the statement of `month` as it is now, under the login name `by`.

    `with_earlier` first closes the open months before it. All close, or none does.
    """
    # With both locks, no price and no count changes between the queries of one statement.
    with locked(INVENTORY), locked(COUNTS):
        name, months = f"{month.start:%B %Y}", months_to_close(month)
        if month.end >= clock.today():
            raise Refusal(f"{name} is not over yet, so it cannot be closed.", "month")
        if not months:
            raise Refusal(f"{name} is closed already.", "month")
        if len(months) > 1 and not with_earlier:
            raise Refusal(
                f"Months close in order, and {months[0].start:%B %Y} is still open. "
                f"Close it first, or close {name} with the months before it.",
                "month",
            )
        return [_close(each, by) for each in months]


def _close(month: Period, by: str) -> ClosedMonth:
    open_statement = statement(month)
    currency, lines = open_statement.currency, open_statement.lines
    own = {(x.contract.pk, x.contract.advertiser_id, month.start): x for x in lines if not x.cause}
    lines = [*with_grounds(own, currency).values(), *open_statement.adjustments]
    closed = ClosedMonth.objects.create(month=month.start, currency=currency.code, closed_by=by)
    ClosedLine.objects.bulk_create((to_stored(line, closed) for line in lines), batch_size=500)
    return closed


def reopen_month(month: Period, user: User | AnonymousUser, reason: str) -> ClosedMonth:
    """Open the latest closed month again. Its closing stays on record, with who undid it."""
    if not user.is_superuser:
        raise Refusal("Only a superuser can reopen a month.")
    if not reason.strip():
        raise Refusal("Say why the month is reopened.", "reason")
    with locked(INVENTORY):
        latest = ClosedMonth.standing().first()
        if latest is None or latest.month < month.start:
            raise Refusal(f"{month.start:%B %Y} is not closed.", "month")
        if latest.month != month.start:
            raise Refusal(f"Only the latest closed month can be reopened: {latest}.", "month")
        latest.reopened, latest.reopened_by = clock.now(), user.get_username()
        latest.reason = reason.strip()
        validate(latest)
        latest.save()
        return latest
