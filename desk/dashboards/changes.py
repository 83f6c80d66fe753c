"""Who changed what on a contract, its creatives and its saved targeting."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Field
from django.utils.text import Truncator, capfirst

from campaigns import clock
from campaigns.models import Advertiser, Constraint, Contract, Creative, Order
from campaigns.targeting import Targeting
from campaigns.wording import long_date

#: Of each kind of record, only this many of the newest are read.
MAX_RECORDS = 100

_LONGEST_VALUE = 120
_UNTOLD = ("id", "created", "contract")
_NAMED: dict[str, Any] = {
    "advertiser": Advertiser,
    "constraint": Constraint,
    "order": Order,
    "make_good_for": Contract,
}

#: A row of one of simple-history's tables, whose classes are made at run time.
Record = Any
#: By field and id, the names of what records point to.
Names = dict[str, dict[int, str]]


@dataclass(frozen=True)
class FieldEdit:
    field: str
    before: str
    after: str


@dataclass(frozen=True)
class HistoryEntry:
    when: datetime
    #: Empty for commands and background work.
    who: str
    what: str
    edits: list[FieldEdit]


def changes(contract: Contract) -> list[HistoryEntry]:
    """The edits of a contract, its creatives and its saved targeting.

    The newest first. Saves that changed nothing are left out.
    """
    own = _newest(Contract.history.filter(id=contract.pk))
    creatives = _newest(Creative.history.filter(contract_id=contract.pk))
    saved = _newest(Constraint.history.filter(id=contract.constraint_id))
    names: Names = {
        field: dict(
            model.objects.filter(pk__in={getattr(r, f"{field}_id") for r in own}).values_list(
                "pk", "name"
            )
        )
        for field, model in _NAMED.items()
    }
    began = min((record.history_date for record in own), default=contract.created)
    found = [
        *_told(own, "the contract", names),
        *_told(creatives, "the creative “{}”", names),
        *(c for c in _told(saved, "the saved targeting “{}”", names) if c.edits and c.when > began),
    ]
    return sorted(found, key=lambda change: change.when)[::-1]


def _newest(records: Any) -> list[Record]:
    """The newest `MAX_RECORDS` of `records`, the oldest of them first."""
    return list(records.select_related("history_user").order_by("-history_id")[:MAX_RECORDS])[::-1]


def _told(records: list[Record], subject: str, names: Names) -> Iterator[HistoryEntry]:
    previous: dict[int, Record] = defaultdict(lambda: None)
    for record in records:
        before, previous[record.id] = previous[record.id], record
        verb = {"+": "Created", "~": "Changed", "-": "Removed"}[record.history_type]
        edits = _edits(before, record, names) if before and verb == "Changed" else []
        if edits or verb != "Changed":
            who = record.history_user.get_username() if record.history_user else ""
            what = f"{verb} {subject.format(record.instance_type(**_label_fields(record)))}"
            yield HistoryEntry(record.history_date, who, what, edits)


def _label_fields(record: Record) -> dict[str, Any]:
    return {
        name: getattr(record, name) for name in ("name", "text", "kind") if hasattr(record, name)
    }


def _edits(before: Record, after: Record, names: Names) -> list[FieldEdit]:
    return [
        FieldEdit(
            str(capfirst(field.verbose_name)), _shown(field, old, names), _shown(field, new, names)
        )
        for field in after.tracked_fields
        if field.name not in _UNTOLD
        and (old := getattr(before, field.attname)) != (new := getattr(after, field.attname))
    ]


def _shown(field: "Field[Any, Any]", value: Any, names: Names) -> str:
    if field.name == "targeting":
        value = Targeting.parse(value).describe()
    elif field.name in names and value is not None:
        value = names[field.name].get(value, "one since deleted")
    elif field.choices:
        value = dict(field.flatchoices).get(value, value)
    return Truncator(_text(value)).chars(_LONGEST_VALUE)


def _text(value: object) -> str:
    match value:
        case None | "":
            return "none"
        case bool():
            return "yes" if value else "no"
        case int():
            return f"{value:,}"
        case Decimal():
            return f"{value.normalize():,f}"
        case datetime():
            return f"{long_date(clock.local(value))}, {clock.local(value):%H:%M}"
        case date():
            return long_date(value)
    return str(value)
