"""A day's Problem 1 as a file that any solver reads."""

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from campaigns.errors import Refusal
from inventory.stock import take_stock
from scheduling.previews import model_of

#: PuLP takes about a kilobyte for each, and the file is built while the browser waits.
MAX_PAIRS = 500_000


def model_file(day: date, file_format: str) -> bytes:
    """Posed afresh from the present counts, so it can differ a little from the published day."""
    stock = take_stock()
    stock.outlook.require(day, day)
    running = stock.claims.days[:, (day - stock.outlook.first_day).days]
    if (pairs := int(stock.claims.segments[running].sum())) > MAX_PAIRS:
        raise Refusal(
            f"This day has {pairs:,} pairs of contract and segment; a download can hold "
            f"{MAX_PAIRS:,}."
        )
    problem = model_of(day)
    with TemporaryDirectory() as folder:
        path = Path(folder) / "model"
        if file_format == "lp":
            problem.writeLP(path)
        else:
            problem.writeMPS(path, with_objsense=True)
        return path.read_bytes()
