"""Turns the rows of a contracts file into deals: one for each contract, with its creatives."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, field
from typing import Any

from campaigns.errors import Refusal
from campaigns.models import Creative
from campaigns.validation import validate
from desk.imports.deal_cells import PRICES, read_cells
from desk.imports.matching import name_key
from desk.imports.reader.cells import clean
from desk.imports.reader.frame import Frame
from desk.imports.reader.headings import CONTRACTS
from desk.imports.reader.limits import MAX_CONTRACTS
from desk.imports.reader.remarks import BadFile, row_list

AD_ROLES = (
    *("ad_name", "ad_text", "image_url", "image_file", "ad_html"),
    *("ad_size", "ad_active", "click_url"),
    *("bundle_file", "ad_start", "ad_end", "ad_weight", "ad_pixels"),
)
#: The fields of a stored creative that a file can change, each from the role `ad_…`.
AD_SETTINGS = ("active", "start", "end", "weight", "pixels")
_ROLE_OF_FIELD = {
    **{field: f"ad_{field}" for field in ("name", "text", "html", *AD_SETTINGS)},
    "bundle": "bundle_file",
    **dict.fromkeys(["width", "height"], "ad_size"),
}


@dataclass
class Deal:
    """One contract as a file gives it, with its creatives.

    `terms` are by role. `place` is that of its first row among the frame's rows.
    """

    place: int
    terms: dict[str, Any]
    creatives: list[Creative] = field(default_factory=list)


def read_deals(frame: Frame) -> list[Deal]:
    if len(frame.rows) > MAX_CONTRACTS:
        raise BadFile.because(f"A file can have at most {MAX_CONTRACTS:,} rows of contracts.")
    deals: list[Deal] = []
    #: By contract name, and then by advertiser.
    named: dict[str, dict[str, Deal]] = defaultdict(dict)
    without_ad, further = [], []
    for place, cells in enumerate(read_cells(frame)):
        ad = {role: cells.pop(role) for role in AD_ROLES if role in cells}
        creative = _creative(ad)
        namesakes = named[name_key(cells.get("contract", "")) or f"\0{place}"]
        advertiser = name_key(cells.get("advertiser", ""))
        if not advertiser and len(namesakes) > 1:
            message = "Several advertisers above have a contract of this name. Say whose it is."
            frame.blame(place, "advertiser", message)
            continue
        deal = namesakes.setdefault(advertiser or next(iter(namesakes), ""), Deal(place, cells))
        if deal.place == place:
            deals.append(deal)
            _check_terms(frame, deal)
        elif _adds_creative(deal, cells, creative):
            further.append(int(frame.rows[place]))
        else:
            message = (
                f"Row {frame.rows[deal.place]} has a contract of this name too. Rename one. To "
                "give a contract another ad, repeat its row and change only the ad."
            )
            frame.blame(place, "contract", message)
        if creative:
            _check_creative(frame, place, creative)
            deal.creatives.append(creative)
        elif ad:
            without_ad.append(int(frame.rows[place]))
    if further:
        frame.remarks.note(f"Read {row_list(further)} as further ads of a contract above.")
    if without_ad:
        frame.remarks.note(
            f"No creative was made from {row_list(without_ad)}: there is no ad text or image."
        )
    return deals


def required_roles(given: Container[str]) -> list[str]:
    """The roles that a file or a row needs. A share stands in for the impressions."""
    return ["share" if r == "impressions" and "share" in given else r for r in CONTRACTS.required]


def identity_of(creative: Creative) -> tuple[object, ...]:
    """What tells one creative of a contract from another."""
    image = (creative.image_url, creative.image.name or "")
    bodies = {"image": image, "html": (creative.html,), "bundle": (creative.bundle.name or "",)}
    body = bodies.get(creative.kind, ())
    texts = (creative.name, creative.text, creative.click_url, *body)
    return creative.kind, creative.size, *(clean(text).split() for text in texts)


def _creative(ad: dict[str, Any]) -> Creative | None:
    if "bundle_file" in ad:
        kind = Creative.Kind.BUNDLE
    elif "ad_html" in ad:
        kind = Creative.Kind.HTML
    elif "image_url" in ad or "image_file" in ad:
        kind = Creative.Kind.IMAGE
    elif "ad_text" in ad:
        kind = Creative.Kind.TEXT
    else:
        return None
    width, height = ad.get("ad_size", (None, None))
    return Creative(
        kind=kind,
        name=ad.get("ad_name", ""),
        text=ad.get("ad_text", ""),
        image=ad.get("image_file", ""),
        image_url=ad.get("image_url", ""),
        html=ad.get("ad_html", ""),
        click_url=ad.get("click_url", ""),
        bundle=ad.get("bundle_file", ""),
        width=width,
        height=height,
        **{field: ad[f"ad_{field}"] for field in AD_SETTINGS if f"ad_{field}" in ad},
    )


def _check_creative(frame: Frame, place: int, creative: Creative) -> None:
    try:
        validate(creative, exclude={"contract"})
    except Refusal as refusal:
        field = refusal.field or ""
        frame.blame(place, _ROLE_OF_FIELD.get(field, field), str(refusal))


def _check_terms(frame: Frame, deal: Deal) -> None:
    filled = {role for role, column in frame.roles.items() if column.at(deal.place)}
    for role in required_roles(filled if "impressions" in frame.roles else filled | {"share"}):
        if role not in filled:
            frame.blame(deal.place, role, "This cannot be empty.")
    prices = [role for role in PRICES if deal.terms.get(role)]
    if len(prices) > 1:
        frame.blame(
            deal.place, prices[1], f"A contract has one price, and this one has a {prices[0]}."
        )


def _adds_creative(deal: Deal, terms: dict[str, Any], creative: Creative | None) -> bool:
    others = terms.keys() - {"advertiser", "contract"}
    same_terms = all(deal.terms.get(role) == terms[role] for role in others)
    return (
        creative is not None
        and same_terms
        and (
            not terms.keys() & {"impressions", "share"}
            or identity_of(creative) not in map(identity_of, deal.creatives)
        )
    )
