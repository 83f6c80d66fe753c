"""Edits that can shrink supply or eligibility, and so are checked like a booking."""

from collections.abc import Iterator
from contextlib import contextmanager

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.locks import INVENTORY, locked
from campaigns.models import Advertiser, Constraint, Contract, Delivery, Placement, Preferences
from campaigns.names import DAYPART, DEVICE, DEVICES
from campaigns.validation import validate
from campaigns.vocabulary import Vocabulary
from engine.flow import SolverError
from inventory.availability.enquiry import Enquiry
from inventory.availability.stock import take_stock
from inventory.booking.errors import WouldBreak
from inventory.models import Adjustment, Traffic
from inventory.traffic.adoption import adopt_with_traffic

Setting = Adjustment | Advertiser | Constraint | Placement | Preferences


@contextmanager
def checked_change(*, accept_shortfall: bool = False) -> Iterator[None]:
    """Undo whatever is written inside, if it leaves contracts shorter than they were.

    With `accept_shortfall` the change stands, and those contracts are flagged as at risk. That is
    for recording what is so anyway, such as a section that has closed.
    """
    with locked(INVENTORY):
        now = clock.now()
        if accept_shortfall or not Contract.objects.claiming(now).exists():
            yield
            return
        try:
            before = take_stock(now).shortfalls()
            yield
            after = take_stock(now).shortfalls()
        except SolverError as error:
            raise Refusal(f"The change could not be checked, so it was undone. {error}") from error
        if sum(after.values()) > sum(before.values()) or after.keys() - before.keys():
            raise WouldBreak({c: short for c, short in after.items() if short > before.get(c, 0)})


def save_checked(setting: Setting, *, accept_shortfall: bool = False) -> None:
    """Validate and save a `Setting`, as a `checked_change`."""
    pk, adding = setting.pk, setting._state.adding
    if isinstance(setting, Advertiser):
        setting.category = " ".join(setting.category.split())
        stored = Advertiser.objects.filter(pk=pk).first()
        accept_shortfall |= (
            not setting.rivalry or stored is None or stored.rivalry == setting.rivalry
        )
    try:
        with checked_change(accept_shortfall=accept_shortfall):
            if isinstance(setting, Preferences):
                setting._state.adding = not Preferences.objects.exists()
            validate(setting)
            _check(setting)
            setting.save()
    except Refusal:
        setting.pk, setting._state.adding = pk, adding
        raise


def delete_checked(
    setting: Adjustment | Constraint | Placement, *, accept_shortfall: bool = False
) -> None:
    pk = setting.pk
    try:
        with checked_change(accept_shortfall=accept_shortfall):
            if isinstance(setting, Constraint) and setting.contracts.exists():
                raise Refusal(f"Contracts use “{setting}”, so it stays.")
            if isinstance(setting, Placement) and setting.segments.exists():
                raise Refusal(f"“{setting}” has traffic, so it stays. Switch it off instead.")
            if isinstance(setting, Placement) and (ad := setting.house_ads.first()):
                raise Refusal(f"The house ad “{ad}” is limited to “{setting}”. Change that first.")
            setting.delete()
    except Refusal:
        setting.pk = pk
        raise


def _check(setting: Setting) -> None:
    if isinstance(setting, Adjustment | Constraint):
        targeting = Vocabulary.load().parse(setting.targeting)
        setting.targeting = str(targeting)
        if isinstance(setting, Adjustment):
            # Its own earlier version may be what took the traffic away.
            Adjustment.objects.filter(pk=setting.pk).update(factor=1, total=None)
            take_stock().require_traffic(Enquiry(setting.start, setting.end, targeting))
    elif isinstance(setting, Placement):
        if Placement.objects.filter(pk=setting.pk).exclude(name=setting.name).exists():
            raise Refusal("Pages and targeting know a placement by its name, so it stays.", "name")
        if setting.differs_by_device:
            adopt_with_traffic(DEVICE, DEVICES)  # Or requests would not be told apart.
    elif isinstance(setting, Preferences):
        _check_dayparts(setting.dayparts.names)
        if setting.time_zone != Preferences.load().time_zone and (reason := why_zone_is_fixed()):
            raise Refusal(reason, "time_zone")


def why_zone_is_fixed() -> str:
    """Why staff cannot choose the time zone, or "" if they can."""
    if clock.zone_is_set():
        return "It is set on the server, by ADLOT_TIME_ZONE."
    sold = Contract.objects.exclude(status=Contract.Status.DRAFT)
    counted = Traffic.objects.exclude(source=Traffic.Source.ESTIMATED)
    if sold.exists() or counted.exists() or Delivery.objects.exists():
        return "It stays, because the site has traffic or contracts, whose days go by it."
    return ""


def _check_dayparts(names: tuple[str, ...]) -> None:
    """Refuse to drop the name of a daypart that a contract targets.

    An exclusion of a renamed daypart would quietly stop excluding anything.
    """
    for contract in Contract.objects.claiming(clock.now()).select_related("constraint"):
        for clause in contract.full_targeting.clauses:
            if clause.attribute == DAYPART and (gone := sorted(clause.values.difference(names))):
                raise Refusal(
                    f"“{contract}” targets the daypart “{gone[0]}”, so that name must stay.",
                    "daypart_starts",
                )
