"""Reads a world from JSON: `traffic` [n], `click_rates` [n][m], and two optional keys."""

import json
import math
from pathlib import Path

import numpy as np

from engine.arrays import Floats, Ints
from engine.simulation.world import InvalidSimulation, World

MAX_BYTES = 50_000_000
MAX_PAIRS = 1_000_000
MAX_ATTRIBUTES = 16


def read_world(path: Path) -> World:
    """The world in a JSON file.

    Traffic may be page views or shares. `later_click_rates` and `attributes` may be left out, and
    other keys are ignored.
    """
    document = _document(path)
    for key in ("traffic", "click_rates"):
        if key not in document:
            found = ", ".join(list(document)[:10]).encode(errors="replace").decode() or "none"
            raise InvalidSimulation(f"The world has no “{key}”. Its keys are: {found}.")
    traffic = _numbers(document["traffic"], "traffic", math.inf)
    if not traffic.any():
        raise InvalidSimulation("The world has no traffic: every segment has 0.")
    traffic /= traffic.max()
    rates, later = _rates(document["click_rates"], "click_rates", len(traffic)), None
    if document.get("later_click_rates") is not None:
        later = _rates(document["later_click_rates"], "later_click_rates", len(traffic))
        if later.shape != rates.shape:
            raise InvalidSimulation("“later_click_rates” must have as many ads as “click_rates”.")
    attributes = _attributes(document.get("attributes"), len(traffic))
    return World(traffic / traffic.sum(), rates, later, attributes)


def _document(path: Path) -> dict[str, object]:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InvalidSimulation(f"{path} cannot be read: {error.strerror}.") from error
    if len(content) > MAX_BYTES:
        raise InvalidSimulation(f"{path} is over the limit of {MAX_BYTES // 10**6} MB.")
    try:
        # The encoding is found from the first bytes. Other bytes stay distinct from each other.
        encoding = json.detect_encoding(content)
        text = content.decode(encoding, "surrogateescape" if "8" in encoding else "replace")
        document = json.loads(text, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise InvalidSimulation(f"{path} is not valid JSON: {error}.") from error
    if not isinstance(document, dict):
        raise InvalidSimulation("A world is a JSON object with “traffic” and “click_rates”.")
    return document


def _rates(rows: object, name: str, segments: int) -> Floats:
    if not isinstance(rows, list) or len(rows) != segments:
        raise InvalidSimulation(
            f"“{name}” must be a list of {segments:,} rows, one for each segment of “traffic”."
        )
    ads = len(_numbers(rows[0], f"{name}[0]", 1))
    if segments * ads > MAX_PAIRS:
        raise InvalidSimulation(
            f"{segments:,} segments × {ads:,} ads is over the limit of {MAX_PAIRS:,} pairs."
        )
    table = np.empty((segments, ads))
    for place, row in enumerate(rows):
        rates = _numbers(row, f"{name}[{place}]", 1)
        if len(rates) != ads:
            raise InvalidSimulation(
                f"“{name}[{place}]” has {len(rates)} ads, but the first row has {ads}."
            )
        table[place] = rates
    return table


def _attributes(columns: object, segments: int) -> list[Ints]:
    """For each attribute, a number for each segment's value. `null` is a value not recorded."""
    if columns is None:
        return []
    if not isinstance(columns, dict) or len(columns) > MAX_ATTRIBUTES:
        raise InvalidSimulation(
            f"“attributes” must be an object of at most {MAX_ATTRIBUTES} names, each with a list."
        )
    numbered = []
    for name, values in columns.items():
        label = f"The attribute {json.dumps(name)[:40]}"
        if not isinstance(values, list) or len(values) != segments:
            raise InvalidSimulation(
                f"{label} must be a list of {segments:,} values, one for each segment of “traffic”."
            )
        if any(isinstance(value, list | dict) for value in values):
            raise InvalidSimulation(f"{label} may hold only text, numbers, true, false and null.")
        numbers: dict[str, int] = {}
        numbered.append(np.array([numbers.setdefault(repr(v), len(numbers)) for v in values]))
    return numbered


def _numbers(items: object, name: str, most: float) -> Floats:
    if not isinstance(items, list) or not items:
        raise InvalidSimulation(f"“{name}” must be a list of one or more numbers.")
    for place, item in enumerate(items):
        if not (isinstance(item, float) and math.isfinite(item) and 0 <= item <= most):
            wanted = "a fraction from 0 to 1 (2% is 0.02)" if most == 1 else "a number, 0 or more"
            found = json.dumps(item)[:40]
            raise InvalidSimulation(f"“{name}[{place}]” is {found}. It must be {wanted}.")
    return np.array(items)
