"""How well the sellable forecast holds for narrow targeting, on made-up sites of 160 segments.

python -m benchmarks.forecast_targeting
"""

from collections import defaultdict

import numpy as np

from benchmarks.forecast_sites import FIRST_DAY, daily_history, segmented_site
from engine.forecast import fit, robust

SIZES, DAYS, LEAD = (2, 8, 2, 5), 400, 7
# The attributes that a target fixes.
TARGETS = {
    "whole site": [],
    "one placement": [0],
    "one section": [1],
    "a section and a country": [1, 3],
    "one segment": [0, 1, 2, 3],
}


def main() -> None:
    windows = defaultdict(list)
    for seed in range(101, 107):
        views, attributes = segmented_site(SIZES, DAYS, seed)
        history = daily_history(views, attributes)
        for origin in range(28, DAYS - LEAD - 28, 13):
            forecast, days = fit(history, FIRST_DAY + origin), origin + LEAD + np.arange(28)
            sellable = forecast.expected(FIRST_DAY + days) * forecast.sellable_share(
                FIRST_DAY + days
            )
            for length in (28, 7, 1):
                sums = np.array([views[days[:length]].sum(axis=0), sellable[:length].sum(axis=0)])
                for name, columns in TARGETS.items():
                    target = attributes[:, columns] @ max(SIZES) ** np.arange(len(columns))
                    target = np.unique(target, return_inverse=True)[1]
                    windows[name, length].append(robust.add_up(sums, target, target.max() + 1))
    print(f"{'targeting':26} days  short   sold")
    for (name, length), found in windows.items():
        actual, sold = np.hstack(found)
        short, share = np.mean(sold > actual + 0.5), np.minimum(sold, actual).sum() / actual.sum()
        print(f"{name:26} {length:4} {short:6.1%} {share:6.1%}")


if __name__ == "__main__":
    main()
