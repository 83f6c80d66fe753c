from dataclasses import asdict
from typing import Any

from django.core.management.base import CommandParser

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Preferences
from desk.command import AdlotCommand, Result
from inventory.traffic.history import backtest_site


class Command(AdlotCommand):
    help = "Show how selling by the forecast would have gone on this site's own history."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--confidence", type=int, help="50 to 99; by default the site's own.")

    def run(self, **options: Any) -> Result:
        confidence = options["confidence"]
        if confidence is None:
            confidence = Preferences.load().confidence
        if not 50 <= confidence <= 99:
            raise Refusal("The confidence is a percentage from 50 to 99.")
        outcome = backtest_site(clock.today(), confidence)
        return {
            "confidence": confidence,
            "windows": len(outcome.actual),
            "adlot": asdict(outcome.adlot),
            "four_week_mean": asdict(outcome.baseline),
        }

    def describe(self, result: Result) -> str:
        row = "{:<24}{error:>8.1%}{short:>16.1%}{sold:>15.1%}"
        return "\n".join(
            [
                f"{result['windows']} windows of 28 days, each sold a week before it began.",
                f"{'':<24}{'Error':>8}{'Windows short':>16}{'Traffic sold':>15}",
                row.format(f"Adlot at {result['confidence']}%", **result["adlot"]),
                row.format("The four-week mean", **result["four_week_mean"]),
            ]
        )
