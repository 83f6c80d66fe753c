"""Pictures of simulated campaigns."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from engine.simulation.summary import Interval, SimulationSummary
from engine.simulation.world import InvalidSimulation

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = (".png", ".svg", ".pdf")

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_Measure = Literal["cumulative", "instantaneous"]
_MEASURES: tuple[_Measure, ...] = ("cumulative", "instantaneous")


def check_plot_path(path: Path) -> None:
    """Find out before a long run that its picture could not be saved."""
    if path.suffix.lower() not in FORMATS:
        raise InvalidSimulation(f"A plot's name must end in one of: {', '.join(FORMATS)}.")
    if not path.parent.is_dir():
        raise InvalidSimulation(f"There is no folder {path.parent} to save the plot in.")


def plot_campaign(summary: SimulationSummary, name: str, path: Path) -> None:
    """Both click rates over time, and what each ad got in the first run, as in Figure 6."""
    figure = _figure(1, 3)
    *panels, by_ad = figure.axes
    for axes, measure in zip(panels, _MEASURES, strict=True):
        axes.axhline(100 * summary.oracle.mean, color="grey", ls="--", label="true rates known")
        axes.axhline(100 * summary.random.mean, color="grey", ls=":", label="at random")
        _curves(axes, {name: summary}, measure, measure.capitalize())
    run = summary.runs[0]
    ads = np.arange(len(run.clicks_by_ad)) + 1
    by_ad.bar(ads, run.impressions_by_ad / 10, color="lightgrey", label="impressions ÷ 10")
    by_ad.bar(ads, run.clicks_by_ad, width=0.5, color=_COLOURS[0], label="clicks")
    by_ad.set(title="By ad, first run", xlabel="Ad")
    by_ad.locator_params(axis="x", integer=True)
    by_ad.legend(fontsize="small")
    _save(figure, path)


def plot_comparisons(
    comparisons: Mapping[str, Mapping[str, SimulationSummary]], path: Path
) -> None:
    """For each titled comparison, a row with the cumulative and the instantaneous click rate."""
    figure = _figure(len(comparisons), 2)
    panels = iter(figure.axes)
    for title, summaries in comparisons.items():
        for measure in _MEASURES:
            _curves(next(panels), summaries, measure, f"{title}: {measure}")
    _save(figure, path)


def _figure(rows: int, columns: int) -> "Figure":
    # Matplotlib takes half a second to load, and most runs draw nothing.
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.8 * columns, 3.3 * rows), layout="constrained")
    figure.subplots(rows, columns)
    return figure


def _curves(
    axes: "Axes", summaries: Mapping[str, SimulationSummary], measure: _Measure, title: str
) -> None:
    """Draw the means over the runs. A lone curve gets the band of its 95% interval."""
    for (label, summary), colour in zip(summaries.items(), _COLOURS, strict=False):
        trials = summary.runs[0].trials
        points = np.unique(np.linspace(0, len(trials) - 1, 81).round().astype(int)[1:])
        samples = np.array([getattr(run, measure)[points] for run in summary.runs])
        intervals = [Interval.of(100 * column) for column in samples.T]
        means, margins = np.array([(each.mean, each.margin or 0) for each in intervals]).T
        marker = "o" if len(points) == 1 else ""
        axes.plot(trials[points], means, color=colour, label=label, marker=marker)
        if len(summaries) == 1:
            axes.fill_between(trials[points], means - margins, means + margins, alpha=0.15, lw=0)
    axes.set(title=title, xlabel="Page views", ylabel="Click rate (%)")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params(axis="x", nbins=4)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(fontsize="small")


def _save(figure: "Figure", path: Path) -> None:
    try:
        figure.savefig(path, dpi=90)
    except OSError as error:
        raise InvalidSimulation(f"{path} cannot be written: {error.strerror}.") from error
