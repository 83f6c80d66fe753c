"""What the user says about a file, where detection is wrong or cannot tell."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from campaigns.errors import Refusal
from campaigns.names import attribute_name
from desk.imports.reader.remarks import shown

DATE_ORDERS = ("dmy", "mdy")


@dataclass(frozen=True)
class Options:
    #: Headings by role. A key that is no role names an attribute.
    mapping: Mapping[str, str] = field(default_factory=dict)
    #: The only headings that become attributes, besides mapped ones. `None` takes all text columns.
    attributes: Sequence[str] | None = None
    ignored: Sequence[str] = ()
    date_order: str = ""
    encoding: str = ""
    #: The name of a sheet, or the number of a table, counted from 1 through the file.
    table: str = ""
    #: Each row is one page view or impression.
    count_rows: bool = False

    # Traffic
    as_forecast: bool = False
    #: The placement of rows that name none.
    placement: str = ""
    slots: int | None = None

    #: Contracts: change those that exist to what the file says.
    update: bool = False
    #: Delivery: keep the rows of unknown contracts, under new drafts.
    create_contracts: bool = False

    #: Traffic: further placements of rows that name none. Each gets all of their page views.
    placements: Sequence[str] = ()
    #: Traffic: import the last day even if it looks partial.
    keep_last_day: bool = False
    #: By heading, the value that a row must have to be read.
    only: Mapping[str, str] = field(default_factory=dict)


def read_mapping(texts: Iterable[str]) -> dict[str, str]:
    """`Options.mapping`, from texts such as `pageviews=Sessions`."""
    return _pairs(texts, attribute_name, "OURS=THEIRS, like pageviews=Sessions", "columns")


def read_conditions(texts: Iterable[str]) -> dict[str, str]:
    """`Options.only`, from texts such as `Segment=All Users`."""
    return _pairs(texts, str.strip, "COLUMN=VALUE, like Segment=All Users", "values")


def _pairs(
    texts: Iterable[str], spelled: Callable[[str], str], form: str, plural: str
) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        left, _, right = text.partition("=")
        name, value = spelled(left), right.strip()
        if not (name and value):
            raise Refusal(f"Write “{shown(text)}” as {form}.")
        if pairs.setdefault(name, value) != value:
            raise Refusal(f"“{shown(name)}” is given two {plural}. Choose one of them.")
    return pairs
