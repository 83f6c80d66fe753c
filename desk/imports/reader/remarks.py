"""What the reader has to say about a file: problems, which stop an import, and notes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from campaigns.errors import Refusal
from campaigns.wording import listed

MAX_LISTED = 50
_LONGEST_VALUE = 60


def shown(value: str) -> str:
    """A cell as it can stand in a message: short, on one line and with no control characters."""
    text = "".join(c if c.isprintable() else " " for c in value[: _LONGEST_VALUE + 1])
    return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 1]}…"


def quoted(values: Sequence[str], most: int = 8) -> str:
    return listed((f"“{shown(value)}”" for value in values), most=most)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def row_list(rows: Sequence[int]) -> str:
    """Row numbers in words: `row 3`, or `rows 3, 8 and 9`."""
    return f"row{'s' if len(rows) > 1 else ''} {listed(map(str, rows), most=5)}"


@dataclass(frozen=True)
class Remark:
    """A problem of a file or advice on it, with the cell that it concerns.

    `flag` is the command-line option that settles the matter; the admin has a field instead.
    """

    message: str
    flag: str = ""
    row: int | None = None
    column: str = ""
    value: str = ""

    def __str__(self) -> str:
        place = [f"Row {self.row}"] if self.row else []
        place += [f"column “{self.column}”"] if self.column else []
        place += [f"value “{self.value}”"] if self.value else []
        text = f"{', '.join(place)}: {self.message}" if place else self.message
        return f"{text} Use {self.flag}." if self.flag else text


class BadFile(Refusal):
    """The file cannot be imported. `problems` are the first of `count` reasons."""

    def __init__(
        self, problems: Sequence[Remark], count: int = 0, advice: Remark | None = None
    ) -> None:
        self.advice = advice
        self.problems = list(problems)
        self.count = max(count, len(problems))
        lines = [str(problem) for problem in problems]
        if self.count > len(problems):
            lines.append(f"… and {self.count - len(problems):,} more.")
        if advice:
            lines.append(str(advice))
        if self.count > 1:
            lines.insert(0, f"Nothing was imported. The file has {self.count:,} problems:")
        super().__init__("\n".join(lines))

    @classmethod
    def because(cls, message: str, flag: str = "") -> Self:
        return cls([Remark(message, flag)])

    @classmethod
    def not_by_day(cls, cause: str) -> Self:
        return cls.because(
            f"{cause} Adlot needs daily or hourly rows: export the report again by day."
        )


@dataclass
class Remarks:
    """Collects problems, so that they are reported together, and notes for the summary."""

    notes: list[Remark] = field(default_factory=list)
    problems: list[Remark] = field(default_factory=list)
    problem_count: int = 0
    #: A way out that several of the problems share.
    advice: Remark | None = None
    #: Signs that the file is the wrong one. They do not stop the import.
    warnings: list[str] = field(default_factory=list)

    def note(self, message: str, flag: str = "") -> None:
        self.notes.append(Remark(message, flag))

    def problem(self, message: str, row: int, column: str = "", value: str = "") -> None:
        self.add([Remark(message, row=row, column=column, value=shown(value))], 1)

    def add(self, problems: Sequence[Remark], count: int) -> None:
        """Record `count` problems, of which `problems` are the first."""
        self.problem_count += count
        self.problems = sorted([*self.problems, *problems], key=lambda p: p.row or 0)[:MAX_LISTED]

    def refuse_problems(self) -> None:
        if self.problem_count:
            raise BadFile(self.problems, self.problem_count, self.advice)
