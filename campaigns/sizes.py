"""Sizes in pixels, as people write them."""

import re
from collections.abc import Iterable
from functools import lru_cache

from campaigns.errors import Refusal

Size = tuple[int, int]

MAX_PIXELS = 4000

_SIZE = re.compile(r"(\d{1,5}) ?[x×*] ?(\d{1,5})(?: ?px)?", re.IGNORECASE)


def parse_size(text: str) -> Size:
    if match := _SIZE.fullmatch(text):
        return int(match[1]), int(match[2])
    raise Refusal("This is not one size. Write it like 300x250.")


@lru_cache(maxsize=1024)
def parse_sizes(text: str) -> frozenset[Size]:
    """The sizes in a list like `320x50, 320 × 100`."""
    if _SIZE.sub("", text).strip(" ,;|"):
        raise Refusal("Write sizes like 320x50, 320x100.")
    sizes = frozenset((int(width), int(height)) for width, height in _SIZE.findall(text))
    if not all(1 <= side <= MAX_PIXELS for size in sizes for side in size):
        raise Refusal(f"A side has 1 to {MAX_PIXELS:,} pixels.")
    return sizes


def describe_sizes(sizes: Iterable[Size]) -> str:
    """`300 × 250, 728 × 90`"""
    return ", ".join(f"{width} × {height}" for width, height in sorted(sizes))
