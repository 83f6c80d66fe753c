from dataclasses import asdict
from typing import Any

from django.core.management.base import CommandParser

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Preferences
from desk.command import AdlotCommand, Result
from desk.figures import counted
from engine.forecast import Backtest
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
            **_scores(outcome),
            "flights": [{"days": f.days, **_scores(f)} for f in (outcome, *outcome.shorter)],
        }

    def describe(self, result: Result) -> str:
        row = "{:<24}{error:>8.1%}{short:>16.1%}{sold:>15.1%}"
        lines = ["Each window was sold one to two weeks before it began."]
        for flight in result["flights"]:
            windows = f"{counted(flight['windows'], 'window')} of {counted(flight['days'], 'day')}"
            lines += [
                "",
                f"{windows:<24}{'Error':>8}{'Windows short':>16}{'Traffic sold':>15}",
                row.format(f"Adlot at {result['confidence']}%", **flight["adlot"]),
                row.format("The four-week mean", **flight["four_week_mean"]),
            ]
        return "\n".join(lines)


def _scores(outcome: Backtest) -> Result:
    return {
        "windows": len(outcome.actual),
        "adlot": asdict(outcome.adlot),
        "four_week_mean": asdict(outcome.baseline),
    }
