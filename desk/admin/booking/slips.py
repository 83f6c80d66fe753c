"""Entries that are allowed but probably not meant, which the admin asks about first.

Only a press of one of the page's own buttons is asked, so a script's post books as it is.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from urllib.parse import urlencode

from django.http import QueryDict

from billing.currency import Currency
from campaigns import clock
from campaigns.amounts import TWO_MEANINGS, parse_amount, without_currency
from campaigns.models import Contract
from campaigns.wording import long_date
from desk.admin.booking.form import ContractForm

Status, Pricing = Contract.Status, Contract.Pricing

_VERBS: dict[str, str] = {Status.BOOKED: "book it", Status.HELD: "hold it"}


@dataclass(frozen=True)
class Slip:
    #: It includes the value, so that another one is asked about anew.
    key: str
    text: str
    #: The words of a button that mends it, and the fields that the button sets.
    remedy: str = ""
    fields: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Question:
    """What is asked before saving. An answer is a query string of fields, to post with the form."""

    slips: list[Slip]
    verb: str
    status: str
    confirmed: list[str]

    @property
    def yes(self) -> str:
        keys = " ".join([*self.confirmed, *(slip.key for slip in self.slips)])
        return urlencode({"status": self.status, "confirmed": keys})

    @property
    def remedies(self) -> list[tuple[Slip, str]]:
        """Each slip with the answer that mends it."""
        return [(slip, urlencode({"status": self.status, **slip.fields})) for slip in self.slips]


def question_about(form: ContractForm, data: QueryDict) -> Question | None:
    """What to ask about a valid form, if anything. Enter in a field always asks."""
    pressed = data.keys() & {"_save", "enter", "answer"} or len(data.getlist("status")) > 1
    if not (pressed and "confirmed" in data):
        return None
    contract, confirmed = form.instance, str(data["confirmed"]).split()
    was = form.initial["status"] if contract.pk else Status.DRAFT
    signing = was not in Contract.CLAIMING and contract.status in Contract.CLAIMING
    found = [*_of_price(form, signing), *_of_start(form, signing)]
    slips = [slip for slip in found if slip.key not in confirmed]
    if not slips and "enter" not in data:
        return None
    verb = "save it" if contract.status == was else _VERBS.get(contract.status, "save it")
    return Question(slips, verb, contract.status, confirmed)


def slips_before(contract: Contract, status: str) -> list[Slip]:
    """What to say of a stored contract on the page that would give it `status`."""
    if contract.status in Contract.CLAIMING or status not in Contract.CLAIMING:
        return []
    free = () if contract.price else _free(contract, Currency.load())
    return [*free, *_begun(contract)]


def _free(contract: Contract, currency: Currency) -> Iterator[Slip]:
    if not contract.make_good_for_id:
        yield Slip("free", f"It has no price, so it would earn {currency.format(0)}.")


def _of_price(form: ContractForm, signing: bool) -> Iterator[Slip]:
    contract, currency = form.instance, Currency.load()
    typed = without_currency(form.data.get("price", ""))
    if not typed or (signing and contract.pk and not contract.price and not form.initial["price"]):
        yield from _free(contract, currency)
        return
    if not TWO_MEANINGS.fullmatch(typed) or (
        contract.pk and contract.price == form.initial["price"]
    ):
        return
    # A fee is rarely counted in thousandths, and a rate rarely in thousands.
    is_fee = contract.pricing in (Pricing.FLAT, Pricing.CPD)
    if is_fee == ("." in typed):
        other = parse_amount(typed, ",")
        read, meant = currency.format_rate(contract.price), currency.format_rate(other)
        text = f"The price “{typed}” is read as {read}. Did you mean {meant}?"
        yield Slip(f"price:{typed}", text, f"Make it {meant}", {"price": f"{other:.4f}"})


def _of_start(form: ContractForm, signing: bool) -> Iterator[Slip]:
    contract = form.instance
    if not contract.pk or signing or contract.start != form.initial["start"]:
        yield from _begun(contract)


def _begun(contract: Contract) -> Iterator[Slip]:
    today = clock.today()
    # One that has run elsewhere, or is over, rightly starts in the past.
    if contract.start < today <= contract.end and not contract.delivered_elsewhere:
        text = (
            f"The first day, {long_date(contract.start)}, is past. "
            "Only the days from today on can still be delivered."
        )
        yield Slip(f"start:{contract.start}", text, "Start today", {"start": today.isoformat()})
