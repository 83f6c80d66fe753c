"""A time by which a child must have moved on, kept where its supervisor can read it.

The limit is enforced from outside, as nothing inside a process interrupts a solver that holds
the GIL, and Celery's solo pool enforces no limit at all.
"""

import ctypes
import time
from multiprocessing.sharedctypes import RawArray, RawValue

_LONGEST_TEXT = 200


class Deadline:
    """It has no lock, which a child could be killed holding."""

    def __init__(self) -> None:
        self._at = RawValue(ctypes.c_double, float("inf"))
        self._activity = RawArray(ctypes.c_char, _LONGEST_TEXT)

    def allow(self, seconds: float, activity: str) -> None:
        self._at.value = time.monotonic() + seconds
        self._activity.value = f"{activity} for more than {seconds:g} s".encode()[:_LONGEST_TEXT]

    def clear(self) -> None:
        self._at.value = float("inf")

    def missed(self) -> str:
        """What the child has been at for too long, or ""."""
        late = time.monotonic() > self._at.value
        return str(self._activity.value.decode(errors="replace")) if late else ""
