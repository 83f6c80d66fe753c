"""How much of a sold-out book the forecast lets any server deliver, in every window of a file.

A replay covers one window. This covers them all, by page views alone.

python -m benchmarks.replay_ceiling FILE ...
"""

import sys
from pathlib import Path

import numpy as np

from benchmarks.forecast_files import read_history
from engine.forecast import backtest

if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        history = read_history(path)
        for confidence in 0.9, 0.99:
            windows = backtest(history, confidence, lead=0, window=21, step=7)
            sold = windows.sellable
            usual, below = (
                np.minimum(sold, windows.actual * traffic).sum() / sold.sum()
                for traffic in (1, 0.9)
            )
            print(
                f"{path.name} at {confidence:.0%}: {len(sold)} windows, "
                f"{windows.adlot.short:.0%} short, {windows.adlot.sold:.1%} of the traffic sold; "
                f"deliverable {usual:.2%}, and {below:.2%} with 10% less traffic"
            )
