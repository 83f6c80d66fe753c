"""JSON by orjson, several times as fast, and by the standard library where orjson refuses.

That is for lone surrogates, a byte order mark or UTF-16, which some clients send.
"""

import json
from typing import Any

import orjson


def loads(content: bytes) -> Any:
    """Raises `ValueError` or `RecursionError` if `content` is not JSON."""
    try:
        return orjson.loads(content)
    except ValueError:
        return json.loads(content)


def dumps(value: object) -> bytes:
    try:
        return orjson.dumps(value, default=tuple)  # It has no rule for a named tuple.
    except TypeError:
        return json.dumps(value).encode()
