"""How far off the rest of a day is, with and without the correction by its arrivals.

python -m benchmarks.forecast_today HOURLY_FILE

The file's hours are scaled to a site of each size and counted with Poisson noise. A day is forecast
as the median of its last four weekdays, in the hours of the last four weeks.
"""

import argparse
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.forecast_files import read_history
from engine.arrays import Floats
from engine.forecast.arrivals import correct_day

SIZES = (3_000, 300_000)
#: The share of the day's page views that reach the tag.
ARRIVING = (1.0, 0.7)
CHECKED_AT = (6, 12, 18)
PAST_DAYS = 28


def hourly_views(path: Path) -> Floats:
    """[days, 24]; NaN in an hour that the file lacks."""
    history = read_history(path)
    views = np.full((np.ptp(history.day) + 1, 24), np.nan)
    views[history.day - history.day.min(), history.first_hour] = history.views
    return views


def errors(views: Floats, arrived: Floats, hour: int) -> Floats:
    """The mean absolute error of the rest of the day: as forecast, and as corrected."""
    gone, found = (np.arange(24) < hour).astype(float), []
    for day in range(PAST_DAYS, len(views)):
        past = views[day - PAST_DAYS : day]
        shape = np.nanmean(past, axis=0)
        usual = np.nanmedian(past[::7].sum(axis=1)) * shape / shape.sum()
        if np.isfinite(views[day] + usual).all():
            came, left = arrived[day] * gone, 1 - gone
            correction = correct_day(came, usual, gone, left, timed=True, confidence=0.9)
            found.append(
                np.array([usual, usual * correction.likely]) @ left / (arrived[day] @ left)
            )
    return np.asarray(np.abs(np.array(found) - 1).mean(axis=0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    real, rng = hourly_views(parser.parse_args().file), np.random.default_rng(0)
    print("page views a day, arriving, then plain and corrected error at", CHECKED_AT)
    for size, share in product(SIZES, ARRIVING):
        counts = rng.poisson(np.nan_to_num(real) * size / np.nanmean(real.sum(axis=1)))
        views, arrived = np.where(np.isnan(real), np.nan, counts), rng.binomial(counts, share)
        scores = (errors(views, arrived.astype(float), hour) for hour in CHECKED_AT)
        print(f"{size:8,} {share:5.0%}", *(f"{plain:7.1%} {ours:5.1%}" for plain, ours in scores))


if __name__ == "__main__":
    main()
