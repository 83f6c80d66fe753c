"""The closed loop on real traffic, printed as the table of `docs/benchmarks.md`.

python -m benchmarks.replay WIKIMEDIA.csv UPWORTHY.csv [--rows NAME ...] [OPTIONS OF adlot replay]
"""

import json
import subprocess
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

SIZE = "--daily-views 3000 --step 180"
_MAY, _LATE_NOVEMBER = "--start 2009-05-10", "--start 2009-11-27"
#: By name: the label, the file and the options.
ROWS = {
    "may": ("Wikimedia, from 10 May 2009", "wikimedia", _MAY),
    "attributes": (
        "The same, `--click-rates attributes`",
        "wikimedia",
        f"{_MAY} --click-rates attributes",
    ),
    "november": ("Wikimedia, from 6 November 2009", "wikimedia", "--start 2009-11-06"),
    "december": ("Wikimedia, from 27 November 2009", "wikimedia", _LATE_NOVEMBER),
    "above": (
        "The same, 20% more, 15% of beacons lost",
        "wikimedia",
        f"{_LATE_NOVEMBER} --traffic 1.2 --beacon-loss 0.15",
    ),
    "below": (
        "The same, 10% less, 15% of beacons lost",
        "wikimedia",
        f"{_LATE_NOVEMBER} --traffic 0.9 --beacon-loss 0.15",
    ),
    "roomy": ("The same, `--appetite 0.2`", "wikimedia", f"{_LATE_NOVEMBER} --appetite 0.2"),
    "upworthy": ("Upworthy, from 10 April 2015", "upworthy", "--start 2015-04-10"),
}
_POLICIES = ("adlot", "remaining_by_days", "lottery")
_HEAD = (
    "| traffic | sold | hindsight | Adlot | remaining ÷ days | lottery | Adlot ÷ hindsight "
    "| the same, but for last days | clicks over the lottery | click rate over it "
    "| repeats | overshoot | smooth |\n"
    "|---|" + "--:|" * 12
)


def replayed(file: str, options: list[str]) -> dict[str, Any]:
    manage = Path(__file__).resolve().parent.parent / "manage.py"
    command = [sys.executable, str(manage), "replay", file, "--json", *SIZE.split(), *options]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def table_row(label: str, outcome: dict[str, Any]) -> str:
    adlot, lottery, even = outcome["adlot"], outcome["lottery"], outcome["even_contracts"]
    clicks = adlot["expected_clicks"] / lottery["expected_clicks"]
    cells = [
        label,
        f"{outcome['sold']:.0%}",
        f"{outcome['best_possible']:.2%}",
        *(f"{outcome[policy]['delivered']:.2%}" for policy in _POLICIES),
        f"{adlot['delivered'] / outcome['best_possible']:.2%}",
        f"{adlot['delivered'] / outcome['best_but_for_last_days']:.2%}",
        f"{clicks - 1:+.0%}",
        f"{clicks * lottery['delivered'] / adlot['delivered'] - 1:+.0%}",
        str(sum(outcome[policy]["repeats"] for policy in _POLICIES)),
        f"{adlot['overshoot']:.1%}",
        f"{round(adlot['smoothness'] * even)} of {even}" if even else "–",
    ]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    parser = ArgumentParser(usage=__doc__)
    parser.add_argument("wikimedia")
    parser.add_argument("upworthy")
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=ROWS)
    given, more = parser.parse_known_args()
    print(_HEAD, flush=True)
    for label, file, options in map(ROWS.__getitem__, given.rows):
        print(table_row(label, replayed(getattr(given, file), options.split() + more)), flush=True)
