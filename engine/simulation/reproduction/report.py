"""Runs the chosen experiments and lays their findings out as tables."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from engine.simulation.campaign import CampaignSetup, Progress
from engine.simulation.plots import check_plot_path
from engine.simulation.reproduction.click_rates import ClickRateExperiments
from engine.simulation.reproduction.finding import Finding
from engine.simulation.reproduction.queue_bounds import queue_formula, table_4
from engine.simulation.reproduction.timings import table_3
from engine.simulation.summary import Interval, check_runs


@dataclass(frozen=True)
class Experiment:
    """A table or figure of the paper."""

    title: str
    show: Callable[[float], str]
    figure: int | None = None


def _percent(rate: float) -> str:
    return f"{100 * rate:.2f}"


def _significant(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"


PARTS = {
    "table-2": Experiment("Table 2 and Figure 7: final click rates (%)", _percent, 7),
    "figure-5": Experiment("Figure 5: the linear programme and the baselines (%)", _percent, 5),
    "figure-8": Experiment("Figure 8: the learning interval (%)", _percent, 8),
    "figure-9": Experiment("Figure 9: AIC and MDL (%)", _percent, 9),
    "table-3": Experiment("Table 3: processor seconds, by ads × segments", _significant),
    "table-4": Experiment("Table 4: the largest display probability for k slots", "{:.3f}".format),
    "queue-formula": Experiment(
        "Section 4: pages until a two-slot queue overflows", "{:,.0f}".format
    ),
}


class Reproduction:
    """Runs the paper's experiments.

    Everything that could be refused is checked before the first experiment starts.
    """

    def __init__(
        self,
        *,
        seed: int,
        runs: int,
        trials: int,
        full: bool,
        plots: Path | None,
        progress: Progress,
    ) -> None:
        check_runs(seed, runs)
        CampaignSetup(trials=trials)
        if plots:
            check_plot_path(plots / "figure.png")
        self._plots = plots
        self._clicks = ClickRateExperiments(seed, runs, trials, progress)
        self._others: dict[str, Callable[[], Iterable[Finding]]] = {
            "table-3": lambda: table_3(seed, runs),
            "table-4": lambda: table_4(seed, runs, full),
            "queue-formula": lambda: queue_formula(seed, runs),
        }

    def findings(self, part: str) -> Iterable[Finding]:
        figure = PARTS[part].figure
        if figure is None:
            yield from self._others[part]()
            return
        yield from self._clicks.findings(figure)
        if self._plots:
            self._clicks.plot(figure, self._plots / f"figure-{figure}.png")


def tabulate(part: Experiment, findings: Sequence[Finding]) -> str:
    """A Markdown table, padded so that it also reads well in a terminal."""
    rows: dict[str, dict[str, str]] = {}
    for finding in findings:
        cells = rows.setdefault(finding.row, {})
        cells[finding.column] = _cell(part, finding.measured)
        cells[f"paper {finding.column}"] = _cell(part, finding.paper)
    named = dict.fromkeys(column for cells in rows.values() for column in cells)
    columns = [column for column in named if any(cells.get(column) for cells in rows.values())]
    header = {column: "paper" if column.startswith("paper ") else column for column in columns}
    return f"{part.title}\n\n{_markdown({'': header, **rows}, columns)}"


def _cell(part: Experiment, figure: Interval | None) -> str:
    if figure is None:
        return ""
    return part.show(figure.mean) + (f" ± {part.show(figure.margin)}" if figure.margin else "")


def _markdown(rows: Mapping[str, Mapping[str, str]], columns: Sequence[str]) -> str:
    lines = [[name, *(cells.get(column, "") for column in columns)] for name, cells in rows.items()]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
