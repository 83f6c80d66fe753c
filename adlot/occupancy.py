"""Keeping a home from being replaced while it is served. The system lifts a dead holder's lock."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from campaigns.errors import Refusal


def shared(home: Path) -> AbstractContextManager[None]:
    return _locked(home, fcntl.LOCK_SH, f"The site in {home} is being replaced. Try again later.")


def alone(home: Path) -> AbstractContextManager[None]:
    return _locked(home, fcntl.LOCK_EX, f"The site in {home} is running. Stop it first.")


@contextmanager
def _locked(home: Path, mode: int, refusal: str) -> Iterator[None]:
    folder = os.open(home, os.O_RDONLY)
    try:
        try:
            fcntl.flock(folder, mode | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Refusal(refusal) from None
        yield
    finally:
        os.close(folder)
