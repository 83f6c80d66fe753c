"""Compare the expected page views with those of statsmodels, which must be installed.

python -m benchmarks.forecast_libraries FILE [FILE ...]
"""

import argparse
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from statsmodels.tsa.api import STL, ExponentialSmoothing

from benchmarks.forecast_files import read_history
from benchmarks.forecast_sites import FIRST_DAY, daily_history
from engine.arrays import Floats
from engine.forecast import fit
from engine.forecast.history_table import tabulate

LEAD, WINDOW = 7, 28


def adlot(past: Floats) -> Floats:
    days = FIRST_DAY + len(past) + np.arange(LEAD + WINDOW)
    return fit(daily_history(past), days[0]).expected(days)[:, 0]


def four_week_mean(past: Floats) -> Floats:
    return np.full(LEAD + WINDOW, past[-28:].mean())


def ets(past: Floats) -> Floats:
    """Damped trend and weekdays, on logarithms."""
    model = ExponentialSmoothing(
        np.log1p(past[-365:]), trend="add", damped_trend=True, seasonal="add", seasonal_periods=7
    )
    return np.expm1(model.fit().forecast(LEAD + WINDOW))


def stl(past: Floats) -> Floats:
    """Robust STL for the weekdays and simple smoothing for the rest, on logarithms."""
    logs = np.log1p(past[-365:])
    weekdays = STL(logs, period=7, seasonal=13, robust=True).fit().seasonal
    level = ExponentialSmoothing(logs - weekdays).fit().forecast(LEAD + WINDOW)
    return np.expm1(level + np.resize(weekdays[-7:], LEAD + WINDOW))


def error(method: Callable[[Floats], Floats], views: Floats, step: int) -> float:
    origins = range(28, len(views) - LEAD - WINDOW + 1, step)
    actual = np.array([views[origin + LEAD :][:WINDOW].sum() for origin in origins])
    forecast = np.array([method(views[:origin])[LEAD:].sum() for origin in origins])
    return float(np.abs(forecast - actual).sum() / actual.sum())


def without_gaps(path: Path) -> Floats:
    """A file's daily page views, with gaps interpolated, as the library takes no unknown day."""
    history = read_history(path)
    views = tabulate(history, history.day.max() + 1, 10_000).totals()[:, 0]
    known = np.flatnonzero(np.isfinite(views))
    return np.interp(np.arange(len(views)), known, views[known])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--step", type=int, default=7, help="days between windows")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", module="statsmodels")
    sites = [without_gaps(path) for path in options.files]
    print(f"{'method':16} mean error  median error  CPU s")
    for method in (adlot, four_week_mean, ets, stl):
        start = time.process_time()
        errors = [error(method, views, options.step) for views in sites]
        spent = time.process_time() - start
        print(
            f"{method.__name__:16} {np.mean(errors):10.1%} {np.median(errors):13.1%} {spent:6.1f}"
        )


if __name__ == "__main__":
    main()
