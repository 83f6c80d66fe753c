"""Read the traffic files that the forecast's benchmarks take as arguments."""

import csv
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from engine.forecast import History

FORMATS = ("%Y-%m-%d %H:%M:%S", "%Y-%m-%d", "%m/%d/%y")


def read_history(path: Path) -> History:
    """One site, from two columns: a day or an hour, and its page views."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [(when, row[1]) for row in csv.reader(file) if row and (when := _moment(row[0]))]
    if not rows:
        raise SystemExit(f"{path} has no row that begins with a date.")
    hour = np.array([when.hour for when, _ in rows])
    return History(
        day=np.array([when.toordinal() for when, _ in rows]),
        first_hour=hour,
        hours=np.full_like(hour, 1 if hour.any() else 24),
        segment=np.zeros_like(hour),
        views=np.array([float(views.replace(",", "") or "nan") for _, views in rows]),
        attributes=np.zeros((1, 1), dtype=np.int64),
    )


def _moment(text: str) -> datetime | None:
    for pattern in FORMATS:
        with suppress(ValueError):
            return datetime.strptime(text, pattern).replace(tzinfo=UTC)
    return None
