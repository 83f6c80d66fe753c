"""What the user says about a file, where detection is wrong or cannot tell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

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
