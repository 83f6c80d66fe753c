"""Append-only files that hold events between the request and the database.

A request is answered once its line is written. That survives the death of the process, and never
waits for a database that is busy or down. A writer holds a lock on its file, which the system
lifts when it closes the file or dies; from then on any process of the machine may store it.
"""

import fcntl
import logging
import os
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from threading import Lock
from typing import Any
from uuid import uuid4

from django.conf import settings

from serving import quick_json

logger = logging.getLogger(__name__)

#: A kind of event with its ticket, or `TALLY` with a tally.
Record = tuple[str, Any]
TALLY = "tally"

#: Each file is stored in one transaction, which should be short.
MAX_RECORDS = 5000


class Spool:
    def __init__(self, folder: Path | None = None) -> None:
        self.folder: Path = folder or settings.ADLOT_HOME / "spool"
        self._turn = Lock()
        self._file: int | None = None
        self._records = 0

    def append(self, record: Record) -> None:
        self.extend([record])

    def extend(self, records: Sequence[Record]) -> None:
        """Write records to the current file. Raises `OSError` unless all were written whole."""
        lines = b"\n".join(map(quick_json.dumps, records)) + b"\n"
        with self._turn:
            if self._file is None:
                self._file, self._records = self._create(), 0
            try:
                while lines:
                    lines = lines[os.write(self._file, lines) :]
            except OSError:
                self._close()  # Nothing must follow half a line.
                raise
            self._records += len(records)
            if self._records >= MAX_RECORDS:
                self._close()

    def seal(self) -> None:
        """Finish the current file, so that it can be stored."""
        with self._turn:
            self._close()

    def files(self) -> list[Path]:
        """The spool files of all processes, oldest first, finished or not."""
        return sorted(self.folder.glob("*.jsonl"))

    def finished(self) -> Iterator[Path]:
        return filter(_is_finished, self.files())

    def _create(self) -> int:
        """Open a new spool file. The file gets its real name only once it is locked."""
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        path = self.folder / f"{time.time_ns()}-{uuid4().hex}.new"
        file = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        try:
            fcntl.flock(file, fcntl.LOCK_EX)
            path.rename(path.with_suffix(".jsonl"))
        except OSError:
            os.close(file)
            raise
        return file

    def _close(self) -> None:
        if self._file is not None:
            file, self._file = self._file, None
            os.close(file)


def read_records(path: Path) -> list[Record]:
    """The records in a spool file.

    A line that a crash or a full disk cut short was never acknowledged, and is left out.
    """
    records = []
    for line in path.read_bytes().splitlines():
        try:
            kind, content = quick_json.loads(line)
        except (ValueError, TypeError):
            logger.warning("Skipped a damaged line in %s.", path)
        else:
            records.append((kind, content))
    return records


def _is_finished(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except (BlockingIOError, FileNotFoundError):
        return False
    return True
