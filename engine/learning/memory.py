"""What one run hands to the next, matched by key as segments and contracts come and go."""

import numpy as np

from engine.arrays import Floats, Ints

#: Plain arrays by name, fit for `numpy.savez`.
Memory = dict[str, np.ndarray]


def recall_labels(memory: Memory, name: str, segment_keys: Ints) -> Ints:
    """A label for each segment; −1 for a segment that is new."""
    labels: Ints = np.append(memory[name], -1)[_positions(segment_keys, memory["segment_keys"])]
    return labels


def recall_table(memory: Memory, name: str, segment_keys: Ints, contract_keys: Ints) -> Floats:
    """A number for each pair; NaN for a pair that is new."""
    if name not in memory:
        return np.full((len(segment_keys), len(contract_keys)), np.nan)
    table: Floats = np.pad(memory[name].astype(float), (0, 1), constant_values=np.nan)
    rows = _positions(segment_keys, memory["segment_keys"])
    return table[np.ix_(rows, _positions(contract_keys, memory["contract_keys"]))]


def _positions(keys: Ints, earlier: Ints) -> Ints:
    """Where each key stood among the earlier ones; −1 for a key that is new."""
    places = {key: place for place, key in enumerate(earlier.tolist())}
    return np.array([places.get(key, -1) for key in keys.tolist()], dtype=np.int64)
