"""What one run hands to the next, matched by key as segments and contracts come and go."""

import numpy as np

from engine.arrays import Ints

#: Plain arrays by name, fit for `numpy.savez`.
Memory = dict[str, np.ndarray]


def positions(keys: Ints, earlier: Ints) -> Ints:
    """Where each key stood among the earlier ones; −1 for a key that is new."""
    places = {key: place for place, key in enumerate(earlier.tolist())}
    return np.array([places.get(key, -1) for key in keys.tolist()], dtype=np.int64)
