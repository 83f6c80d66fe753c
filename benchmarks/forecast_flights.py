"""How often a sold-out flight falls short, and how much it sells, by its length and breadth.

python -m benchmarks.forecast_flights [FILE ...] [--wheels FOLDER] [--tuning] [--confidence 0.9]

Each cell is `short / sold`, averaged over the sites: first with one margin for every flight, as
release 0.1.0 sold, and then with the flight's own. `forecast_series` says what the wheels are.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks.forecast_files import read_history
from benchmarks.forecast_series import WHOLE, Sites, made_up_sites, real_sites
from engine.arrays import Bools, Floats
from engine.forecast import History, Spread, fit, robust
from engine.forecast.backtesting import BACKTEST_DAYS, WARM_UP_DAYS
from engine.forecast.history_table import tabulate

LENGTHS = (1, 7, 28)
# Flights of each length start on each of these days after the forecast.
LEADS = range(14)
AHEAD = max(LEADS) + max(LENGTHS)
DAYPARTS = 4


def arrivals(history: History, dayparts: int) -> tuple[int, Floats]:
    """The first day, and the page views as [days, segments × dayparts]; NaN where unknown."""
    table = tabulate(history, int(history.day.max()) + 1, BACKTEST_DAYS)
    views = np.where(table.known[:, table.placement], table.views, np.nan)
    if dayparts > 1:
        hourly = np.full((*views.shape, 24), np.nan)
        hourly[history.day - table.first_day, history.segment, history.first_hour] = history.views
        views = hourly.reshape(len(views), -1, 24 // dayparts).sum(axis=2)
    return table.first_day, views


def targets(history: History, columns: list[int], dayparts: int) -> Bools:
    """[targets, segments × dayparts]; one for each daypart and each set of values in `columns`."""
    key = history.attributes[:, columns] @ 1000 ** np.arange(len(columns))
    return np.kron(np.unique(key)[:, None] == key, np.eye(dayparts, dtype=bool))


def replay(
    history: History, targetings: dict[str, list[int]], dayparts: int, confidence: float, step: int
) -> dict[tuple[str, int], Floats]:
    """By targeting and length: what arrived, was sold flat and was sold, as [3, flights]."""
    first_day, arrived = arrivals(history, dayparts)
    segment = np.arange(len(history.attributes)).repeat(dayparts)
    day = np.arange(AHEAD) - np.array(LEADS)[:, None]
    found = defaultdict(list)
    for origin in range(WARM_UP_DAYS, len(arrived) - AHEAD + 1, step):
        forecast = fit(history, first_day + origin, confidence)
        days, actual = first_day + origin + np.arange(AHEAD), arrived[origin : origin + AHEAD]
        hours = forecast.hour_shares.reshape(len(segment), -1).sum(axis=1)
        expected = forecast.expected(days)[:, segment] * hours
        flat = expected * forecast.sellable_share(days)[:, segment]
        sellable = expected * forecast.broad_share(days)[:, segment]
        spread = Spread.of(forecast, days, segment, expected.sum(axis=0))
        for name, columns in targetings.items():
            wanted = targets(history, columns, dayparts)
            for length in LENGTHS:
                flights = (day >= 0) & (day < length)
                pairs = flights.repeat(len(wanted), axis=0), np.tile(wanted, (len(flights), 1))
                sums = np.array(
                    [
                        (flights @ np.where(np.isfinite(actual), views, 0) @ wanted.T).ravel()
                        for views in (actual, flat, sellable)
                    ]
                )
                sums[2] /= spread.reserve_factors(expected, sellable, *pairs)
                found[name, length].append(
                    sums[:, (flights @ np.isfinite(actual) @ wanted.T).ravel()]
                )
    return {key: np.hstack(sums) for key, sums in found.items()}


def report(sites: Sites, confidence: float, step: int) -> None:
    runs = [(sites.targetings, 1), *[({"one daypart": []}, DAYPARTS)] * sites.hourly]
    for targetings, dayparts in runs:
        results = [replay(h, targetings, dayparts, confidence, step) for h in sites.histories]
        for name in targetings:
            cells = []
            for length in LENGTHS:
                scores = np.array([_scores(result[name, length]) for result in results])
                cells += [f"{short:5.1%} / {sold:5.1%}" for short, sold in scores.mean(axis=0).T]
                cells.append(f"{(scores[:, 0, 1] > 0.13).sum():2} over 13% |")
            print(f"{sites.name[:28]:28} {len(results):2} {name:24}", *cells, sep="  ", flush=True)


def _scores(sums: Floats) -> Floats:
    """The share short and the share sold, for each way of selling."""
    actual, sold = sums[0], sums[1:]
    delivered = robust.ratio(np.minimum(sold, actual).sum(axis=1), actual.sum())
    return np.array([(sold > actual + 0.5).mean(axis=1), delivered])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--wheels", type=Path, help="a folder with the wheels of the real series")
    parser.add_argument("--tuning", action="store_true", help="the sites that were not held out")
    parser.add_argument("--confidence", type=float, default=0.9)
    parser.add_argument("--step", type=int, default=13, help="days between forecasts")
    options = parser.parse_args()

    files = {path.name: read_history(path) for path in options.files}
    groups = [Sites(name, [h], WHOLE, bool((h.hours < 24).all())) for name, h in files.items()]
    if options.wheels:
        groups += real_sites(options.wheels, held_out=not options.tuning)
    print(f"{'':58}" + "".join(f"{f'{length} days: flat, own':45}" for length in LENGTHS))
    for sites in groups or made_up_sites(held_out=not options.tuning):
        report(sites, options.confidence, options.step)


if __name__ == "__main__":
    main()
