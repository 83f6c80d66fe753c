"""Backtest the forecast on traffic files, or on made-up sites of every kind.

python -m benchmarks.forecast_backtest [FILE ...] [--together] [--flights]
"""

import argparse
from dataclasses import astuple
from pathlib import Path

import numpy as np

from benchmarks.forecast_files import read_history
from benchmarks.forecast_sites import KINDS, daily_history, daily_views
from engine.forecast import History, backtest

# Confidence, days of lead and days of flight.
USUAL = (0.9, 7, 28)
FLIGHTS = [(0.9, 3, 1), (0.9, 0, 7), (0.9, 7, 7), (0.9, 90, 28), (0.5, 7, 28), (0.99, 7, 28)]


def report(name: str, sites: list[History], flight: tuple[float, int, int], step: int) -> None:
    """One line of scores, averaged over the sites."""
    results = [backtest(site, *flight, step) for site in sites]
    scores = np.array([astuple(result.adlot) + astuple(result.baseline) for result in results])
    cells = " ".join(f"{score:6.1%}" for score in scores.mean(axis=0))
    over = f"{(scores[:, 1] > 0.15).sum()} of {len(sites)}"
    print(f"{name:32} {flight[0]:4.0%} {flight[1]:4} {flight[2]:4} {cells}  {over}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--together", action="store_true", help="average over all the sites")
    parser.add_argument("--flights", action="store_true", help="try other flights and confidences")
    parser.add_argument("--seeds", nargs="+", type=int, default=[101, 102, 103])
    parser.add_argument("--step", type=int, default=7, help="days between windows")
    options = parser.parse_args()

    groups = {path.name: [read_history(path)] for path in options.files} or {
        kind: [daily_history(daily_views(kind, 850, seed)) for seed in options.seeds]
        for kind in KINDS
    }
    if options.together:
        groups = {"all": [site for sites in groups.values() for site in sites]}
    print(f"{'':49}{'Adlot':21}four-week mean")
    print(f"{'site':32} conf lead days{'  error  short   sold' * 2}  sites over 15% short")
    for name, sites in groups.items():
        for flight in [USUAL, *FLIGHTS] if options.flights else [USUAL]:
            report(name, sites, flight, options.step)


if __name__ == "__main__":
    main()
