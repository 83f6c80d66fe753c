from typing import Any

from django.core.management.base import CommandParser

from campaigns.vocabulary import Vocabulary
from desk.command import AdlotCommand, Result, add_flight_arguments, iso_date
from inventory.forecast.loading import forecast_views


class Command(AdlotCommand):
    help = "Forecast page views: those to expect, and those that are safe to sell."

    def add_arguments(self, parser: CommandParser) -> None:
        add_flight_arguments(parser)
        parser.add_argument("--as-of", type=iso_date, help="Use only the history before this day.")

    def run(self, **options: Any) -> Result:
        targeting = Vocabulary.load().parse(options["targeting"])
        expected, sellable, outlook = forecast_views(
            options["start"], options["end"], targeting, options["as_of"]
        )
        return {
            "expected": expected,
            "sellable": sellable,
            "as_of": outlook.first_day,
            "cautions": outlook.cautions,
        }

    def describe(self, result: Result) -> str:
        figures = "Expected: {expected:,} page views\nSellable: {sellable:,} page views"
        return "\n".join([figures.format(**result), *result["cautions"]])
