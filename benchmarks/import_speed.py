"""Time and memory of the import commands, beside a bare `csv.reader` pass over the same file.

    python -m benchmarks.import_speed [--rows 100000 1000000] [--shapes hourly log delivery xlsx]

Each file is made up, and goes into a new SQLite site through the command itself. Times are CPU
seconds, less those of importing one row. It fails if an import takes more than 1 GB, or if the
time per row doubles from the smallest file to the largest.
"""

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import xlsxwriter

Row = list[str | int]

MANAGE = Path(__file__).resolve().parents[1] / "manage.py"
START = datetime(2020, 1, 1, tzinfo=UTC)
DEVICES = ("Mobile", "Desktop", "Tablet", "TV")
MAX_MEGABYTES = 1000


def hourly(rows: int) -> Iterator[Row]:
    """Hourly traffic. Every row has a key of its own, so every row is stored."""
    yield ["Date", "Hour", "Section", "Device category", "Users", "Views"]
    for n in range(rows):
        moment = START + timedelta(hours=n // 100)
        audience = [f"Section {n % 25}", DEVICES[n // 25 % 4]]
        yield [f"{moment:%Y-%m-%d}", moment.hour, *audience, n % 97, 1 + n * 7919 % 5000]


def log(rows: int) -> Iterator[Row]:
    """A log of page views. Every row has a time of its own, so every row's time is parsed."""
    yield ["timestamp", "section", "device"]
    for n in range(rows):
        moment = START + timedelta(seconds=n * 2.345678)
        yield [moment.isoformat(), f"Section {n % 25}", DEVICES[n // 25 % 4]]


def delivery(rows: int) -> Iterator[Row]:
    yield ["date", "line item id", "section", "impressions", "clicks"]
    for n in range(rows):
        day = START + timedelta(days=n // 2500)
        yield [f"{day:%Y-%m-%d}", n % 100, f"Section {n // 100 % 25}", 50 + n % 900, n % 7]


@dataclass(frozen=True)
class Shape:
    command: str
    rows: Callable[[int], Iterator[Row]]
    workbook: bool = False


SHAPES = {
    "hourly": Shape("import_traffic", hourly),
    "log": Shape("import_traffic", log),
    "delivery": Shape("import_delivery", delivery),
    "xlsx": Shape("import_traffic", hourly, workbook=True),
}


def run(home: Path, *arguments: str | Path) -> tuple[str, float, float]:
    """The output, CPU seconds and peak megabytes of a command, its child processes included."""
    environment = {**os.environ, "ADLOT_HOME": str(home)}
    environment.pop("DATABASE_URL", None)
    command = [sys.executable, MANAGE, *arguments]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{arguments[0]} failed.")
    return output, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def measure(shape: Shape, rows: int, folder: Path) -> tuple[float, float, float]:
    """The seconds of a bare pass, and the seconds and megabytes of the import."""
    path = folder / "file.csv"
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(shape.rows(rows))
    began = time.process_time()
    with path.open(newline="") as file:
        for _ in csv.reader(file):
            pass
    bare = time.process_time() - began
    if shape.workbook:
        path = folder / "file.xlsx"
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(shape.rows(rows)):
                sheet.write_row(number, 0, row)
    home = shutil.copytree(folder / "empty", folder / "site")
    output, seconds, megabytes = run(home, shape.command, path, "--json")
    shutil.rmtree(home)
    if json.loads(output)["rows"] != rows:
        sys.exit(f"Rows were lost: {output}")
    return bare, seconds, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument(
        "--shapes", nargs="+", choices=SHAPES, default=["hourly", "log", "delivery"]
    )
    arguments = parser.parse_args()
    failures = []
    print("| file | rows | `csv.reader` s | import s | ratio | µs a row | peak MB |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        run(folder / "empty", "setup")
        _, start_up, _ = measure(SHAPES["hourly"], 1, folder)
        for name in arguments.shapes:
            per_row = []
            for rows in sorted(arguments.rows):
                bare, seconds, megabytes = measure(SHAPES[name], rows, folder)
                seconds -= start_up
                per_row.append(seconds / rows)
                print(
                    f"| {name} | {rows:,} | {bare:.2f} | {seconds:.1f} | {seconds / bare:.0f} "
                    f"| {per_row[-1] * 1e6:.1f} | {megabytes:.0f} |",
                    flush=True,
                )
                if megabytes > MAX_MEGABYTES:
                    failures.append(f"{name}: {rows:,} rows took more than 1 GB.")
            if per_row[-1] > 2 * per_row[0]:
                failures.append(f"{name}: the time is not linear in the rows.")
    if failures:
        sys.exit("\n".join(failures))


if __name__ == "__main__":
    main()
