"""Reads each cell of a contracts file as the value of its role."""

import re
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django.core.files.storage import default_storage

from campaigns import clock
from campaigns.amounts import FACTOR_DECIMALS, PRICE_DECIMALS
from campaigns.errors import Refusal
from campaigns.frequency import FrequencyCap
from campaigns.models import Contract
from campaigns.sizes import parse_size
from campaigns.vocabulary import Vocabulary
from campaigns.wording import suggestion
from desk.imports.cost_types import read_cost_type, settle_price
from desk.imports.reader.cells import refuse_error
from desk.imports.reader.dates import NotADay, read_day_or_moment, read_moment
from desk.imports.reader.frame import Frame
from desk.imports.reader.numbers import decimal_mark, read_amount, read_count, read_percentage
from desk.imports.reader.times import date_order
from desk.imports.targeting_columns import add_targeting

#: The role of each kind of price.
PRICES = {
    "cpm": Contract.Pricing.CPM,
    "cpc": Contract.Pricing.CPC,
    "flat_fee": Contract.Pricing.FLAT,
    "cpd": Contract.Pricing.CPD,
}

_STATUSES = {
    **{status: status for status in Contract.Status.values},
    **dict.fromkeys(["active", "live", "ready", "delivering", "confirmed", "signed"], "booked"),
    "canceled": "cancelled",
}
_YES_OR_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_STORED_FILE = re.compile(r"creatives/\w+\.\w+", re.ASCII)


def read_cells(frame: Frame) -> list[dict[str, Any]]:
    """The cells of each row by role, without the empty ones and those that have a problem."""
    if "price" in frame.roles:
        frame.source.require("cost_type")
    readers = _readers(frame)
    rows: list[dict[str, Any]] = [{} for _ in frame.rows]
    for role, column in frame.roles.items():
        values = column.parse_filled(partial(_cell, readers.get(role, str)), None, frame.remarks)
        for row, code in zip(rows, column.codes.tolist(), strict=True):
            if values[code] is not None:
                row[role] = values[code]
    for place, row in enumerate(rows):
        settle_price(frame, place, row)
    add_targeting(frame, rows)
    return rows


def _readers(frame: Frame) -> dict[str, Callable[[str], Any]]:
    def values(*roles: str) -> list[str]:
        return [v for role in roles if role in frame.roles for v in frame.roles[role].values]

    dates = values("start", "end", "ad_start", "ad_end", "hold_until")
    order = frame.source.options.date_order or date_order(dates, [], frame.remarks)
    count = partial(read_count, mark=decimal_mark(values("impressions", "delivered")))
    mark = decimal_mark(values(*PRICES, "price", "importance")) or decimal_mark(
        values("impressions")
    )
    vocabulary = Vocabulary.load()
    return {
        **dict.fromkeys(["advertiser", "category", "contract", "order"], _one_line),
        **dict.fromkeys(["start", "end", "ad_start", "ad_end"], partial(_day, order)),
        **dict.fromkeys(["impressions", "delivered"], count),
        **dict.fromkeys(["targeting", "saved_rules"], lambda text: str(vocabulary.parse(text))),
        **dict.fromkeys([*PRICES, "price"], lambda text: read_amount(text, mark, PRICE_DECIMALS)),
        "cost_type": read_cost_type,
        "importance": _importance,
        "hold_until": lambda text: clock.deadline(read_day_or_moment(text, order)),
        "status": partial(_choice, _STATUSES),
        "pace": partial(_choice, _by_label(Contract.Pace.choices)),
        "rotation": partial(_choice, _by_label(Contract.Rotation.choices)),
        **dict.fromkeys(["once_per_page", "takeover", "ad_active"], partial(_choice, _YES_OR_NO)),
        "share": partial(read_percentage, may_be_all=True),
        "frequency_cap": FrequencyCap.parse,
        "ad_size": parse_size,
        "ad_weight": read_count,
        "ad_pixels": lambda text: "\n".join(text.split()),
        **dict.fromkeys(["image_file", "bundle_file"], _stored_file),
    }


def _cell(read: Callable[[str], Any], text: str) -> Any:
    refuse_error(text)
    return read(text)


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _day(order: str, text: str) -> date:
    """The day as written: an offset must not move a flight that ends at 23:59 to the next day."""
    try:
        return read_moment(text, order).date()
    except NotADay:
        raise Refusal("This is not a day. Write it like 2027-03-31.") from None


def _importance(text: str) -> Decimal:
    """Read an importance. It is below a thousand, so a point or comma in it marks decimals."""
    return read_amount(text, "," if "," in text else ".", FACTOR_DECIMALS)


def _by_label(choices: list[tuple[str, Any]]) -> dict[str, str]:
    return {name.lower(): value for value, label in choices for name in (value, str(label))}


def _choice(choices: Mapping[str, Any], text: str) -> Any:
    word = " ".join(text.lower().split())
    if word not in choices:
        raise Refusal(f"There is no such choice. {suggestion(word[:100], choices)}")
    return choices[word]


def _stored_file(name: str) -> str:
    if not (len(name) <= 100 and _STORED_FILE.fullmatch(name) and default_storage.exists(name)):
        raise Refusal(
            "This site has no such image or bundle. Copy the media folder from the site that made "
            "the file, or give an image_url."
        )
    return name
