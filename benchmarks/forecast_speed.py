"""CPU time of the forecast, beside that of sorting the same rows.

python -m benchmarks.forecast_speed
"""

import resource
import time
from collections.abc import Callable

import numpy as np

from benchmarks.forecast_sites import FIRST_DAY, daily_history, segmented_site
from engine.forecast import History, backtest, fit


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def by_hour(daily: History) -> History:
    hour = np.tile(np.arange(24), len(daily.day))
    day, segment = daily.day.repeat(24), daily.segment.repeat(24)
    views = np.random.default_rng(0).poisson(daily.views.repeat(24) * (1.5 + np.sin(hour / 4)) / 36)
    return History(day, hour, np.ones_like(hour), segment, views.astype(float), daily.attributes)


def measure(sizes: tuple[int, ...], days: int, hourly: bool = False) -> None:
    history = daily_history(*segmented_site(sizes, days, 0))
    history = by_hour(history) if hourly else history
    year = FIRST_DAY + days + np.arange(365)
    forecast = fit(history, year[0])
    sorting = seconds(lambda: np.argsort(history.views))
    fitting = seconds(lambda: fit(history, year[0]))
    reading = seconds(lambda: forecast.expected(year) * forecast.sellable_share(year))
    replaying = seconds(lambda: backtest(history))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(
        f"{len(history.attributes):8} {days:4} {len(history.day):10} {fitting:7.3f} "
        f"{fitting / sorting:8.1f} {reading:7.3f} {replaying:10.1f} {peak:8.2f}",
        flush=True,
    )


def main() -> None:
    print("segments days       rows   fit s  x a sort  year s backtest s  peak GB")
    measure((1,), 850)
    measure((2, 5, 2), 850)
    measure((8, 20, 3, 5), 730)
    measure((8, 20, 3, 5), 90, hourly=True)
    measure((10, 20, 4, 25), 730)


if __name__ == "__main__":
    main()
