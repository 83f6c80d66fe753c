"""A day's Problem 1 as a file that any solver reads."""

import json
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from campaigns.contract_names import distinct_names
from campaigns.errors import Refusal
from campaigns.models import Contract
from inventory.availability.stock import take_stock
from scheduling.previews import model_of
from scheduling.probability_table import ProbabilityTable

#: PuLP takes about a kilobyte for each, and the file is built while the browser waits.
MAX_PAIRS = 500_000
# Some readers of the LP format stop at 255 characters.
_LONGEST_LINE = 250


def model_file(day: date, file_format: str) -> bytes:
    """A day's Problem 1 as an LP or MPS file.

    Posed afresh from the present counts, so it can differ a little from the published day.
    """
    stock = take_stock()
    stock.outlook.require(day, day)
    running = stock.claims.days[:, (day - stock.outlook.first_day).days]
    if (pairs := int(stock.claims.segments[running].sum())) > MAX_PAIRS:
        raise Refusal(
            f"This day has {pairs:,} pairs of contract and segment; a download can hold "
            f"{MAX_PAIRS:,}."
        )
    problem, table = model_of(day)
    with TemporaryDirectory() as folder:
        path = Path(folder) / "model"
        if file_format == "lp":
            problem.writeLP(path)
        else:
            problem.writeMPS(path, with_objsense=True)
        comment = "\\" if file_format == "lp" else "*"
        key = "".join(f"{comment} {line[:_LONGEST_LINE]}\n" for line in _key(table))
        return key.encode() + path.read_bytes()


def _key(table: ProbabilityTable) -> Iterator[str]:
    """The lines that say what a model file's indices stand for.

    Names are quoted as JSON, which keeps each on one line and in ASCII.
    """
    ids = table.contracts.tolist()
    names = distinct_names(Contract.objects.filter(pk__in=ids))
    yield f"Adlot, {table.day}. d_I_J is the probability of showing contract J in segment I."
    for column, pk in enumerate(ids):
        yield f"contract {column}: {json.dumps(names.get(pk))}"
    for row in range(len(table.segments)):
        yield f"segment {row}: {json.dumps(table.label(row))}"
