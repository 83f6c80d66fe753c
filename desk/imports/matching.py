"""Finds the contract that each row of a delivery file names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial

import numpy as np

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Advertiser, Contract
from campaigns.numbers import MAX_COUNT
from campaigns.wording import suggestion
from desk.imports.reader.columns import Column
from desk.imports.reader.grouping import groups
from desk.imports.reader.headings import words
from desk.imports.reader.remarks import MAX_LISTED, Remark, Remarks, counted, quoted, shown
from desk.imports.reader.times import UNKNOWN
from desk.selling.sales import named
from engine.arrays import Ints
from inventory.booking import book_together
from inventory.booking.requests import BookingRequest

#: The advertiser of the drafts that a delivery file brings.
UNKNOWN_ADVERTISER = "Unknown advertiser"


def name_key(name: str) -> str:
    return " ".join(name.lower().split())


@dataclass(frozen=True)
class ContractMatches:
    #: Those that are new are not saved yet.
    contracts: list[Contract]
    #: Each row's place in `contracts`.
    codes: Ints


def by_name_and_advertiser(contracts: Iterable[Contract]) -> dict[str, dict[str, Contract]]:
    """Contracts by the `name_key` of their name, and then of their advertiser's."""
    found: dict[str, dict[str, Contract]] = {}
    for contract in contracts:
        found.setdefault(name_key(contract.name), {})[name_key(contract.advertiser.name)] = contract
    return found


def match_contracts(
    column: Column, create: bool, remarks: Remarks, advertisers: Column | None = None
) -> ContractMatches:
    """The contract that each row names.

    A misspelt name must not become a contract. A column of ids has no spelling to get wrong.
    `advertisers` counts only for a name that several have, here or in the file: another server
    may spell them its own way.
    """
    if words(column.heading).endswith("_id"):
        create = True
        # A data frame writes 14 as 14.0.
        column = replace(column, values=[re.sub(r"^(\d+)\.0+$", r"\1", v) for v in column.values])
    stored = by_name_and_advertiser(Contract.objects.select_related("advertiser"))
    keys = column.parse(_name, "", remarks)
    first, pairs = groups([column.codes, *([advertisers.codes] if advertisers else [])])
    mentions = [
        (keys[column.codes[row]], advertisers.at(row) if advertisers else "", row)
        for row in first.tolist()
    ]
    given: dict[str, set[str]] = defaultdict(set)
    for key, owner, _ in mentions:
        given[key] |= {name_key(owner)} - {""}

    contracts: list[Contract] = []
    places: dict[tuple[str, str], int] = {}
    codes: list[int] = []
    for key, owner, row in mentions:
        namesakes = stored.get(key, {})
        shared = len(namesakes) > 1 or len(given[key]) > 1
        whose = name_key(owner) if shared else next(iter(namesakes), "")
        if (key, whose) not in places:
            places[key, whose] = len(contracts)
            contracts.append(namesakes.get(whose) or Contract(name=column.at(row)))
            unknown = key and whose not in namesakes
            if unknown and create and shared and owner:
                contracts[-1].advertiser = Advertiser(name=owner)
            elif unknown and (shared or not create):
                _ask(column, row, owner if shared else None, stored, remarks)
        codes.append(places[key, whose])
    return ContractMatches(contracts, np.array(codes, dtype=np.int64)[pairs])


def _ask(
    column: Column,
    row: int,
    owner: str | None,
    stored: Mapping[str, Mapping[str, Contract]],
    remarks: Remarks,
) -> None:
    """Give a problem to a row that names no one contract. `owner` is `None` if none is needed."""
    name = column.at(row)
    owners = [contract.advertiser.name for contract in stored.get(name_key(name), {}).values()]
    if owner == "":
        message = "Several advertisers have a contract of this name. Whose is it?"
        message += f" Here it is in use for {quoted(owners)}." if owners else ""
        advice = Remark("Give each row its advertiser, in a column.", "--map advertiser=COLUMN")
    else:
        message = "There is no such contract."
        advice = Remark(
            "Import the contracts first, or have a draft made for each.", "--create-contracts"
        )
        if owners:
            message = f"This name is in use for {quoted(owners)}, not for “{shown(owner or '')}”."
        elif remarks.problem_count < MAX_LISTED:
            names = {c.name for namesakes in stored.values() for c in namesakes.values()}
            message += f" {suggestion(name[:200], names)}"
    remarks.problem(message, int(column.rows[row]), shown(column.heading), name)
    remarks.advice = advice


def _name(text: str) -> str:
    if not 0 < len(text) <= 200:
        raise Refusal("A contract's name has 1 to 200 characters.")
    return name_key(text)


def save_drafts(matches: ContractMatches, day: Ints, impressions: Ints, remarks: Remarks) -> None:
    """Save the new contracts, each with the dates and the total of its rows."""
    new = {code: c for code, c in enumerate(matches.contracts) if c.pk is None}
    if not new:
        return
    owner = cache(partial(named, Advertiser))
    days = np.where(day == UNKNOWN, clock.today().toordinal(), day)
    for code, contract in new.items():
        rows = matches.codes == code
        given = getattr(contract, "advertiser", None)
        contract.advertiser = owner(given.name if given else UNKNOWN_ADVERTISER)
        contract.status = Contract.Status.DRAFT
        contract.start = date.fromordinal(days[rows].min())
        contract.end = date.fromordinal(days[rows].max())
        contract.impressions = min(max(int(impressions[rows].sum()), 1), MAX_COUNT)
    book_together([BookingRequest(contract) for contract in new.values()])
    owners = quoted(sorted({contract.advertiser.name for contract in new.values()}))
    remarks.note(
        f"{counted(len(new), 'new draft contract')} of {owners}, claiming no inventory: "
        f"{quoted([contract.name for contract in new.values()], 4)}."
    )
