"""Sections 6.2 and 6.3: Table 2 and Figures 5 and 7 to 9."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from engine.simulation.campaign import CampaignSetup, Progress
from engine.simulation.plots import plot_comparisons
from engine.simulation.reproduction.finding import Finding
from engine.simulation.summary import Interval, SimulationSummary, simulate

_MEASURES = {
    "Clustering": CampaignSetup(estimator="cluster-aic", explorer="none"),
    "Gittins index": CampaignSetup(estimator="raw", explorer="gittins"),
    "Interior point": CampaignSetup(estimator="raw", explorer="interior"),
    "Lower bounding": CampaignSetup(estimator="raw", explorer="lower-bound"),
}
_METHODS = {
    "Vanilla": CampaignSetup(estimator="raw", explorer="none"),
    **_MEASURES,
    "Adlot's default": CampaignSetup(),
}
_INTERVALS = (3125, 6250, 12_500, 25_000)

#: For each figure, its comparisons; for each of those, its curves.
_FIGURES: dict[int, dict[str, dict[str, CampaignSetup]]] = {
    5: {
        "Policies": {
            "Random": CampaignSetup(policy="random"),
            "Greedy": CampaignSetup(policy="greedy"),
            "Lower bounding": _MEASURES["Lower bounding"],
        }
    },
    7: {"Methods": _METHODS},
    8: {
        name: {f"every {each:,}": replace(setup, interval=each) for each in _INTERVALS}
        for name, setup in _MEASURES.items()
    },
    9: {
        "Criteria": {
            "Vanilla": _METHODS["Vanilla"],
            "AIC": _MEASURES["Clustering"],
            "MDL": replace(_MEASURES["Clustering"], estimator="cluster-mdl"),
        }
    },
}

#: The cumulative and instantaneous click rates of Table 2, and the random rate of section 6.3.
_PRINTED: dict[CampaignSetup, tuple[Interval | None, Interval | None]] = {
    CampaignSetup(policy="random"): (Interval(0.035), None),
    _METHODS["Vanilla"]: (Interval(0.0482, 0.0022), Interval(0.0491, 0.0026)),
    _METHODS["Clustering"]: (Interval(0.0523, 0.0008), Interval(0.0602, 0.0022)),
    _METHODS["Gittins index"]: (Interval(0.0528, 0.0014), Interval(0.0565, 0.0016)),
    _METHODS["Interior point"]: (Interval(0.0515, 0.0014), Interval(0.0549, 0.0036)),
    _METHODS["Lower bounding"]: (Interval(0.0533, 0.0011), Interval(0.0562, 0.0017)),
}


class ClickRateExperiments:
    """Simulates each setup once, however many figures show it."""

    def __init__(self, seed: int, runs: int, trials: int, progress: Progress) -> None:
        self._seed, self._runs, self._trials, self._progress = seed, runs, trials, progress
        self._summaries: dict[CampaignSetup, SimulationSummary] = {}

    def findings(self, figure: int) -> Iterator[Finding]:
        """Where the curves end. Those of Figure 7 are Table 2."""
        comparisons = _FIGURES[figure]
        for title, curves in comparisons.items():
            for label, setup in curves.items():
                row = f"{title} {label}" if len(comparisons) > 1 else label
                summary, printed = self._summary(setup), _PRINTED.get(setup, (None, None))
                yield Finding(row, "cumulative", summary.cumulative, printed[0])
                yield Finding(row, "instantaneous", summary.instantaneous, printed[1])
                yield Finding(row, "share of lift", Interval.of(summary.lift_shares))

    def plot(self, figure: int, path: Path) -> None:
        comparisons: Mapping[str, Mapping[str, SimulationSummary]] = {
            title: {label: self._summary(setup) for label, setup in curves.items()}
            for title, curves in _FIGURES[figure].items()
        }
        plot_comparisons(comparisons, path)

    def _summary(self, setup: CampaignSetup) -> SimulationSummary:
        if setup not in self._summaries:
            self._summaries[setup] = simulate(
                replace(setup, trials=self._trials), self._seed, self._runs, progress=self._progress
            )
        return self._summaries[setup]
