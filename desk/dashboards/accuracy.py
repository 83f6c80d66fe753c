"""The backtest, in a seller's words."""

from dataclasses import dataclass
from datetime import date

from desk.dashboards.charts import Chart, Series
from engine.forecast import Backtest


@dataclass(frozen=True)
class Accuracy:
    backtest: Backtest

    @property
    def periods(self) -> int:
        return len(self.backtest.first_day)

    @property
    def short(self) -> int:
        """The periods in which less arrived than Adlot would have sold."""
        return round(self.backtest.adlot.short * self.periods)

    @property
    def baseline_short(self) -> int:
        return round(self.backtest.baseline.short * self.periods)

    @property
    def flights(self) -> tuple[Backtest, ...]:
        """The backtest of each length of flight, the longest first."""
        return self.backtest, *self.backtest.shorter

    def chart(self) -> Chart:
        backtest = self.backtest
        return Chart(
            f"Page views in each of {self.periods} past periods of four weeks. Less arrived than "
            f"was sellable in {self.short}, and less than the four-week mean in "
            f"{self.baseline_short}.",
            [date.fromordinal(day) for day in backtest.first_day.tolist()],
            [
                Series.of("Arrived", "line", backtest.actual),
                Series.of("Expected", "dashed", backtest.expected),
                Series.of("Sellable", "accent", backtest.sellable),
                Series.of("Four-week mean", "reference", backtest.four_week_mean),
            ],
            day_heading="Four weeks from",
        )
