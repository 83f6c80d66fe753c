"""What a delivery report is asked to show. The screen, its exports and the API share it."""

from dataclasses import dataclass, field
from datetime import date, timedelta

from django.contrib.auth.models import User
from django.db.models import Max, Min, Q

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Advertiser, Agency, Contract, Order
from campaigns.names import PLACEMENT, WEEKDAY, attribute_value
from campaigns.periods import FIRST_DAY, MAX_DAYS, Period, require_in_range
from campaigns.targeting import Targeting
from campaigns.vocabulary import Vocabulary
from campaigns.wording import suggestion

DAY, ADVERTISER, CONTRACT, CREATIVE = "day", "advertiser", "contract", "creative"
ORDER, AGENCY, SELLER = "order", "agency", "seller"
#: The groupings and filters that only a site with orders has a use for.
OF_ORDERS = (ORDER, AGENCY, SELLER)
GROUPINGS = (DAY, ADVERTISER, *OF_ORDERS, CONTRACT, CREATIVE, PLACEMENT)
#: `attribute:section` groups by section. The prefix leaves every attribute name free to use.
ATTRIBUTE = "attribute:"

MONEY = ("revenue", "ecpm")
COLUMNS = ("name", "impressions", "clicks", "click_rate", *MONEY, "viewability")
SORTS = tuple(f"{sign}{column}" for column in COLUMNS for sign in ("", "-"))

GROSS, DISCOUNTED, NET = "gross", "discounted", "net"
#: What revenue can be given as. Each is an attribute of `billing.amounts.Amounts`.
AMOUNTS = {GROSS: "Gross", DISCOUNTED: "After discounts", NET: "Net of commission too"}

USUAL_DAYS = 30
MAX_RULES = 30


@dataclass(frozen=True)
class ReportSelection:
    period: Period
    by: str = DAY
    advertiser: Advertiser | None = None
    contract: Contract | None = None
    targeting: Targeting = field(default_factory=Targeting)
    #: One of `SORTS`. Empty means days in their own order, and anything else by impressions.
    sort: str = ""
    #: The one order to report. `order` is the sort.
    order_filter: Order | None = None
    agency: Agency | None = None
    seller: User | None = None
    #: One of `AMOUNTS`.
    amounts: str = GROSS

    def owners(self, prefix: str = "") -> Q:
        """A filter for the contracts that it covers, which `prefix` leads to."""
        wanted = {
            "advertiser": self.advertiser,
            "pk": self.contract and self.contract.pk,
            "order": self.order_filter,
            "order__agency": self.agency,
            "order__seller": self.seller,
        }
        return Q(**{prefix + name: owner for name, owner in wanted.items() if owner})

    @property
    def attribute(self) -> str | None:
        """The attribute that it groups by, the placement included."""
        if self.by == PLACEMENT or self.by.startswith(ATTRIBUTE):
            return self.by.removeprefix(ATTRIBUTE)
        return None

    @property
    def order(self) -> str:
        """The sort in force."""
        in_time = self.by == DAY or self.attribute == WEEKDAY
        return self.sort or ("name" if in_time else "-impressions")


def select(
    *,
    by: str = "",
    start: date | None = None,
    end: date | None = None,
    advertiser: Advertiser | None = None,
    contract: Contract | None = None,
    placement: str = "",
    targeting: str = "",
    sort: str = "",
    order: Order | None = None,
    agency: Agency | None = None,
    seller: User | None = None,
    amounts: str = "",
) -> ReportSelection:
    """Check what was asked for, and fill in what was left out."""
    vocabulary = Vocabulary.load()
    known = groupings(vocabulary)
    if by and by not in known:
        raise Refusal(f"There is no report by “{by[:80]}”. {suggestion(by, known)}", "by")
    rules = vocabulary.parse(targeting)
    if len(rules.clauses) > MAX_RULES:
        raise Refusal(f"A report takes at most {MAX_RULES} rules.", "targeting")
    if name := attribute_value(placement):
        if name not in vocabulary.values[PLACEMENT]:
            hint = suggestion(name, vocabulary.values[PLACEMENT])
            raise Refusal(f"There is no placement “{name[:80]}”. {hint}", PLACEMENT)
        rules &= Targeting.only(PLACEMENT, name)
    period = _period(start, end, _flight(contract, order))
    return ReportSelection(
        period,
        by or DAY,
        advertiser,
        contract,
        rules,
        sort,
        order,
        agency,
        seller,
        amounts or GROSS,
    )


def groupings(vocabulary: Vocabulary) -> list[str]:
    return [*GROUPINGS, *(ATTRIBUTE + name for name in vocabulary.values if name != PLACEMENT)]


def heading(by: str) -> str:
    """A grouping's column heading: `attribute:device_type` is `Device type`."""
    return by.removeprefix(ATTRIBUTE).replace("_", " ").capitalize()


def _flight(contract: Contract | None, order: Order | None) -> Period | None:
    if contract:
        return Period(contract.start, contract.end)
    days = order.lines.aggregate(first=Min("start"), last=Max("end")) if order else {}
    return Period(days["first"], days["last"]) if days.get("first") else None


def _period(start: date | None, end: date | None, flight: Period | None) -> Period:
    """The days to report. Without dates: the `flight` so far, or else the last days."""
    require_in_range(start=start, end=end)
    today = clock.today()
    if flight and not start and not end and FIRST_DAY <= flight.start <= today:
        end = min(flight.end, today)
        return Period(max(flight.start, Period.ending(end, MAX_DAYS).start), end)
    end = end or max(today, start or today)
    return Period.checked(start or max(end - timedelta(days=USUAL_DAYS - 1), FIRST_DAY), end)
