"""Turns a deal into a request for booking: a new contract, or the changes to one that exists."""

from collections import defaultdict
from collections.abc import Container, Iterable
from decimal import Decimal
from typing import Any

from billing.prices import date_price
from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Constraint, Contract, Creative
from campaigns.validation import validate
from campaigns.wording import listed, suggestion
from desk.imports.advertisers import FileAdvertisers
from desk.imports.deal_cells import PRICES
from desk.imports.deals import AD_SETTINGS, Deal, identity_of
from desk.imports.matching import UNKNOWN_ADVERTISER, by_name_and_advertiser, name_key
from desk.imports.orders import FileOrders
from desk.imports.reader.cells import clean
from desk.imports.reader.frame import Frame
from desk.imports.reader.remarks import Remark, quoted
from desk.imports.targeting_columns import merged_targeting
from inventory.booking.requests import BookingRequest

Status = Contract.Status

#: The roles that are fields of a contract as they stand.
_FIELDS = (
    *("start", "end", "impressions", "importance", "status", "hold_until", "pace", "rotation"),
    *("once_per_page", "share", "takeover"),
)
#: An empty cell clears these and the frequency cap. It leaves any other field as it is.
_CLEARED = ("targeting", "notes")
_LAPSES: dict[str, str] = {
    Status.DRAFT: "Held no longer, so kept as drafts",
    Status.COMPLETED: "Over already, so kept as completed",
}


class RequestBuilder:
    """Turns the deals of one file into booking requests.

    Saves new advertisers and saved targeting as it goes, so it needs a transaction.
    """

    def __init__(self, frame: Frame, deals: Iterable[Deal] = ()) -> None:
        self.frame = frame
        self.constraints = {name_key(c.name): c for c in Constraint.objects.all()}
        stored = Contract.objects.with_totals().select_related("advertiser", "constraint", "order")
        self.contracts = by_name_and_advertiser(stored.prefetch_related("creatives"))
        #: By contract name, the advertisers that the file gives it to.
        self.given: dict[str, set[str]] = defaultdict(set)
        for deal in deals:
            name, advertiser = (deal.terms.get(role, "") for role in ("contract", "advertiser"))
            self.given[name_key(name)].add(name_key(advertiser))
        #: Names, by what the summary will say of them.
        self.noted: dict[str, list[str]] = defaultdict(list)
        self.advertisers = FileAdvertisers(frame, self.noted)
        self.orders = FileOrders(frame, self.noted)

    def request(self, deal: Deal) -> BookingRequest | None:
        """The request that books a deal.

        `None` if there is nothing to change, or the deal has been given a problem.
        """
        name = deal.terms["contract"]
        try:
            stored = self._stored(name, deal.terms["advertiser"])
            fields = self._fields(deal, stored)
            if stored:
                return self._edit(deal, stored, fields)
        except Refusal as refusal:
            self.frame.blame(deal.place, refusal.field or "contract", str(refusal))
            return None
        contract = Contract(name=name, **fields)
        self._lapse(contract, deal)
        if not deal.creatives and contract.status in Contract.CLAIMING:
            self.noted["No ad yet, so booked but not shown"].append(name)
        return BookingRequest(contract, deal.creatives)

    def report(self) -> None:
        for what, names in self.noted.items():
            self.frame.remarks.note(f"{what}: {quoted(names)}.")

    def _stored(self, name: str, advertiser: str) -> Contract | None:
        """The contract that a row stands for, if it is not a new one.

        Another advertiser's contract of that name, which has no row of its own, is meant by an
        update. So is a draft that came with a delivery file.
        """
        namesakes, given = self.contracts.get(name_key(name), {}), self.given[name_key(name)]
        if own := namesakes.get(name_key(advertiser)):
            return own
        others = {key: contract for key, contract in namesakes.items() if key not in given}
        update, draft = self.frame.source.options.update, others.get(name_key(UNKNOWN_ADVERTISER))
        meant = [draft] if draft else list(others.values()) if update else []
        if not meant:
            if others:
                self.noted["New, though another advertiser has one of that name"].append(name)
            return None
        owners = quoted([contract.advertiser.name for contract in meant])
        if len(meant) > 1 or len(given - namesakes.keys()) > 1:
            raise Refusal(
                f"This name is in use for {owners}, and it is unclear which contract the row "
                "changes. Change the advertiser on the contract's page, or import new contracts "
                "without updating."
            )
        if update:
            self.noted[f"Moved from {owners} to “{advertiser}”, not booked anew"].append(name)
        return meant[0]

    def _fields(self, deal: Deal, stored: Contract | None) -> dict[str, Any]:
        terms, roles = deal.terms, self.frame.roles
        fields = {role: terms[role] for role in _FIELDS if role in terms}
        fields |= {role: terms.get(role, "") for role in _CLEARED if role in roles}
        if self.frame.attributes and "targeting" not in roles:
            before = stored.targeting if stored else ""
            fields["targeting"] = merged_targeting(self.frame, before, terms.get("targeting", ""))
        fields = _of_other_kind(terms, roles, stored) | fields
        if "share" in terms:
            fields.pop("once_per_page", None)  # Booking switches it off.
        if "frequency_cap" in roles:
            fields["frequency_cap"] = None
        if cap := terms.get("frequency_cap"):
            fields |= {"frequency_cap": cap.impressions, "frequency_period": cap.period}
        fields["advertiser"] = self.advertisers.advertiser_of(terms)
        if order := self.orders.order_of(terms, fields["advertiser"]):
            fields["order"] = order
        if "saved_targeting" in roles:
            fields["constraint"] = self._constraint(terms)
        if prices := [role for role in PRICES if role in terms]:
            role = max(prices, key=terms.__getitem__)
            fields |= {"pricing": PRICES[role], "price": Decimal(terms[role])}
        if "delivered" in terms:
            fields["delivered_elsewhere"] = _elsewhere(terms["delivered"], stored)
        return fields

    def _constraint(self, terms: dict[str, Any]) -> Constraint | None:
        name, rules = terms.get("saved_targeting"), terms.get("saved_rules")
        if name is None:
            if rules:
                raise Refusal("Saved rules need a name, under saved_targeting.", "saved_rules")
            return None
        if name_key(name) not in self.constraints:
            if not rules:
                hint = suggestion(name[:100], (c.name for c in self.constraints.values()))
                raise Refusal(f"There is no such saved targeting. {hint}", "saved_targeting")
            new = _saved(Constraint(name=name, targeting=rules))
            self.constraints[name_key(name)] = new
            self.noted["New saved targeting"].append(name)
        constraint = self.constraints[name_key(name)]
        if rules and rules != constraint.targeting:
            raise Refusal(f"On this site, “{name}” is {constraint.targeting}.", "saved_rules")
        return constraint

    def _lapse(self, contract: Contract, deal: Deal) -> None:
        if (status := _status_today(deal)) != contract.status:
            contract.status = status
            self.noted[_LAPSES[status]].append(contract.name)

    def _edit(self, deal: Deal, stored: Contract, fields: dict[str, Any]) -> BookingRequest | None:
        changes = {f: value for f, value in fields.items() if not _same(getattr(stored, f), value)}
        if _status_today(deal) == stored.status:
            changes.pop("status", None)
        if changes.get("status", stored.status) != Status.HELD:
            changes.pop("hold_until", None)
        settings = [field for field in AD_SETTINGS if f"ad_{field}" in self.frame.roles]
        creatives = _changed_creatives(deal, stored, settings)
        if not (changes or creatives):
            self.noted["Already here, and left as they are"].append(stored.name)
            return None
        what = listed([f.replace("_", " ") for f in changes] + (["ads"] if creatives else []))
        if not self.frame.source.options.update:
            self.frame.remarks.advice = Remark(
                "Rename those rows, or have the existing contracts changed.", "--update"
            )
            raise Refusal(f"A contract of this name exists already, and differs in {what}.")
        for field, value in changes.items():
            setattr(stored, field, value)
        date_price(stored)
        self.noted[f"Changes in {what}"].append(stored.name)
        return BookingRequest(stored, creatives)


def _of_other_kind(
    terms: dict[str, Any], roles: Container[str], stored: Contract | None
) -> dict[str, Any]:
    """The fields to empty when a row gives a goal to a sponsorship, or a share to a goal."""
    if stored is None or stored.is_sponsorship == ("share" in terms):
        return {}
    if not stored.is_sponsorship:
        return {"impressions": None}
    return {"share": None, "takeover": False} if "share" in roles else {}


def _status_today(deal: Deal) -> str:
    """The deal's status, allowing for a hold that has lapsed or a flight that is over.

    A past flight with no status and no delivery is likelier a wrong year, and is refused.
    """
    terms = deal.terms
    status: str = terms.get("status", Status.BOOKED)
    if status == Status.HELD and "hold_until" in terms and terms["hold_until"] <= clock.now():
        return Status.DRAFT
    ended = status in Contract.CLAIMING and terms["end"] < clock.today()
    return Status.COMPLETED if ended and ("status" in terms or "delivered" in terms) else status


def _saved(constraint: Constraint) -> Constraint:
    try:
        validate(constraint)
    except Refusal as refusal:
        raise Refusal(str(refusal), "saved_targeting") from refusal
    constraint.save()
    return constraint


def _elsewhere(delivered: int, stored: Contract | None) -> int:
    """The part of a file's `delivered` that Adlot did not deliver.

    An export's figure includes what Adlot had delivered by then, which must not count twice.
    """
    if stored is None or delivered < stored.delivered_elsewhere:
        return delivered
    return stored.delivered_elsewhere + max(delivered - stored.delivered, 0)


def _same(stored: object, given: object) -> bool:
    if isinstance(stored, str):
        return clean(stored).split() == clean(str(given)).split()
    return stored == given


def _changed_creatives(deal: Deal, stored: Contract, settings: list[str]) -> list[Creative]:
    """Ads that the contract lacks and those whose `settings` differ. None is removed."""
    kept, changed = list(stored.creatives.all()), []
    for creative in deal.creatives:
        twin = next((c for c in kept if identity_of(c) == identity_of(creative)), None)
        if twin is None:
            changed.append(creative)
            continue
        kept.remove(twin)
        if not all(_same(getattr(twin, field), getattr(creative, field)) for field in settings):
            for field in settings:
                setattr(twin, field, getattr(creative, field))
            changed.append(twin)
    return changed
