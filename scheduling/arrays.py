"""Named arrays as bytes for the database: NumPy's .npz, never a pickle."""

from collections.abc import Mapping
from io import BytesIO
from typing import Any

import numpy as np


def pack(arrays: Mapping[str, Any]) -> bytes:
    buffer = BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def unpack(data: bytes) -> dict[str, Any]:
    with np.load(BytesIO(data), allow_pickle=False) as arrays:
        return dict(arrays)
