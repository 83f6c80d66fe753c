"""Finds the contract that each row of a delivery file names."""

import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Advertiser, Contract
from campaigns.numbers import MAX_COUNT
from campaigns.wording import suggestion
from desk.imports.reader.columns import Column
from desk.imports.reader.headings import words
from desk.imports.reader.remarks import MAX_LISTED, Remark, Remarks, counted, quoted, shown
from desk.imports.reader.times import UNKNOWN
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


def match_contracts(column: Column, create: bool, remarks: Remarks) -> ContractMatches:
    """The contract that each row names.

    A misspelt name must not become a contract. A column of ids has no spelling to get wrong.
    """
    if words(column.heading).endswith("_id"):
        create = True
        # A data frame writes 14 as 14.0.
        column = replace(column, values=[re.sub(r"^(\d+)\.0+$", r"\1", v) for v in column.values])
    stored = {name_key(contract.name): contract for contract in Contract.objects.all()}
    keys = column.parse(_name, "", remarks)
    places = {key: place for place, key in enumerate(dict.fromkeys(keys))}
    spelling = dict(zip(reversed(keys), reversed(column.values), strict=True))
    codes = column.per_row([places[key] for key in keys])
    unknown = [key for key in places if key and key not in stored]
    if unknown and not create:
        names = [contract.name for contract in stored.values()]
        problems = [
            Remark(
                f"There is no such contract. {suggestion(spelling[key][:200], names)}",
                row=int(column.rows[np.argmax(codes == places[key])]),
                column=shown(column.heading),
                value=shown(spelling[key]),
            )
            for key in unknown[:MAX_LISTED]
        ]
        remarks.add(problems, len(unknown))
        remarks.advice = Remark(
            "Import the contracts first, or have a draft made for each.", "--create-contracts"
        )
    return ContractMatches(
        [stored.get(key) or Contract(name=spelling[key]) for key in places], codes
    )


def _name(text: str) -> str:
    if not 0 < len(text) <= 200:
        raise Refusal("A contract's name has 1 to 200 characters.")
    return name_key(text)


def save_drafts(matches: ContractMatches, day: Ints, impressions: Ints, remarks: Remarks) -> None:
    """Save the new contracts, each with the dates and the total of its rows."""
    new = {code: c for code, c in enumerate(matches.contracts) if c.pk is None}
    if not new:
        return
    advertiser = Advertiser.objects.filter(name__iexact=UNKNOWN_ADVERTISER).first()
    advertiser = advertiser or Advertiser.objects.create(name=UNKNOWN_ADVERTISER)
    days = np.where(day == UNKNOWN, clock.today().toordinal(), day)
    for code, contract in new.items():
        rows = matches.codes == code
        contract.advertiser, contract.status = advertiser, Contract.Status.DRAFT
        contract.start = date.fromordinal(days[rows].min())
        contract.end = date.fromordinal(days[rows].max())
        contract.impressions = min(max(int(impressions[rows].sum()), 1), MAX_COUNT)
    book_together([BookingRequest(contract) for contract in new.values()])
    remarks.note(
        f"{counted(len(new), 'new draft contract')} of “{advertiser}”, claiming no inventory: "
        f"{quoted([contract.name for contract in new.values()], 4)}."
    )
