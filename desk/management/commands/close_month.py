from typing import Any

from django.core.management.base import CommandParser

from billing.closing import close_month
from billing.currency import Currency
from billing.statements import statement
from campaigns.periods import Period
from campaigns.wording import listed
from desk.command import AdlotCommand, Result
from desk.figures import counted


class Command(AdlotCommand):
    help = "Close a month, so that its billing statement never changes."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("month", help="Like 2027-05.")
        parser.add_argument(
            "--with-earlier", action="store_true", help="First close the open months before it."
        )

    def run(self, **options: Any) -> Result:
        month = Period.parse_month(options["month"])
        closings = close_month(month, with_earlier=options["with_earlier"])
        closed = statement(month)
        return {
            "month": options["month"],
            "closed": [f"{closing.month:%Y-%m}" for closing in closings],
            "currency": closed.currency.code,
            "lines": len(closed.lines),
            "adjustments": len(closed.adjustments),
            "total": closed.total,
            "net": closed.amounts.net,
        }

    def describe(self, result: Result) -> str:
        written = Currency(result["currency"]).format
        return (
            f"Closed {listed(result['closed'])}. The statement of {result['month']} has "
            f"{counted(result['lines'], 'line')}, {counted(result['adjustments'], 'adjustment')} "
            f"among them: {written(result['total'])} gross, {written(result['net'])} net."
        )
