"""What needs somebody's attention: first about contracts, then about the site as a whole."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils.timesince import timesince, timeuntil

from campaigns import clock
from campaigns.deal_terms import describe_quantity, describe_share
from campaigns.errors import Refusal
from campaigns.models import Contract, HouseAd
from campaigns.wording import long_date
from desk.dashboards.workers import counts_stalled_since, workers
from inventory.availability.stock import ImpressionStock
from inventory.forecast.outlook import TrafficOutlook
from inventory.traffic.confirmed import HIDDEN_BELOW
from scheduling.creative_faults import CreativeFault
from scheduling.models import Schedule
from scheduling.pacing import Pacing

HOLD_NOTICE = timedelta(days=3)
CREATIVE_NOTICE = timedelta(days=14)


@dataclass(frozen=True)
class FlaggedContract:
    contract: Contract
    detail: str


@dataclass(frozen=True)
class Concern:
    """Contracts that share a problem, the most pressing first."""

    key: str
    title: str
    tone: str
    advice: str
    flags: list[FlaggedContract]


@dataclass(frozen=True)
class Notice:
    """A problem of the whole site."""

    key: str
    title: str
    tone: str
    detail: str


def concerns(claiming: Sequence[Pacing], faults: Sequence[CreativeFault] = ()) -> list[Concern]:
    """The problems that these contracts have, each with its contracts.

    A contract that is at risk or lacks or must mend a creative is not also listed as behind.
    """
    unfinished = [pacing for pacing in claiming if not pacing.finished]
    faulty = {fault.contract for fault in faults}
    found = [
        Concern(
            "creative",
            "Creative cannot show",
            "bad",
            "Check its image or HTML, and its size. Other ads have its slots meanwhile, and it "
            "comes back by itself once it works.",
            [FlaggedContract(*fault) for fault in faults],
        ),
        Concern(
            "at-risk",
            "At risk",
            "bad",
            "The forecast no longer covers these. Add days, widen the targeting or lower a goal. "
            "Less important contracts give way first.",
            _at_risk(unfinished),
        ),
        Concern(
            "no-creative",
            "No creative",
            "bad",
            "Nothing can be shown until a creative is added or switched on.",
            _without_creative(unfinished),
        ),
        Concern(
            "behind",
            "Behind",
            "warn",
            "The forecast has room for these to catch up. If one does not, check that its pages "
            "carry the tag.",
            _behind([p for p in unfinished if p.contract not in faulty]),
        ),
        Concern(
            "under-share",
            "Under its share",
            "warn",
            "A sponsor cannot catch up. Check that its pages carry the tag and that its creatives "
            "fit them, and make good what it has missed.",
            _under_share([p for p in unfinished if p.contract not in faulty]),
        ),
        Concern(
            "holds",
            "Hold about to lapse",
            "warn",
            "Book these or extend the hold, or their impressions go back on sale.",
            _lapsing(unfinished),
        ),
    ]
    return [concern for concern in found if concern.flags]


def schedule_notices(now: datetime) -> list[Notice]:
    state, notices = workers(now), []
    if state.stopped:
        since = f"for {timesince(state.last_seen, now, depth=1)}" if state.last_seen else "yet"
        detail = (
            f"No schedule has been made {since}, so new bookings do not run. Ask whoever runs "
            "Adlot to start its workers."
        )
        notices.append(Notice("workers", "Background work is not running", "bad", detail))
    if since_counted := counts_stalled_since(now):
        detail = (
            f"Impressions and clicks were last added up {timesince(since_counted, now, depth=1)} "
            "ago, so the figures here lag. They catch up when the workers run again."
        )
        notices.append(Notice("counts", "The counts are late", "warn", detail))
    if state.failure:
        title = "The last schedule run failed"
        notices.append(Notice("failure", title, "bad", state.failure.error))
    schedule = Schedule.objects.only("published").first()
    if schedule and schedule.is_stale:
        last_day = max(schedule.days.values_list("date", flat=True))
        detail = (
            f"It is {timesince(schedule.published, now, depth=1)} old, and its last day "
            f"{'was' if last_day < clock.local(now).date() else 'is'} {long_date(last_day)}."
        )
        notices.append(Notice("stale", "The schedule is out of date", "warn", detail))
    return notices


def traffic_notices(outlook: TrafficOutlook) -> list[Notice]:
    """Warnings that the traffic data is too old or too short.

    A site with no traffic at all gets the first steps instead.
    """
    if outlook.horizon is None:
        return []
    try:
        outlook.require(outlook.first_day, outlook.first_day)
    except Refusal as refusal:
        return [Notice("traffic", "Nothing can be sold", "bad", str(refusal))]
    title = "The forecast needs more traffic data"
    return [Notice("traffic", title, "warn", " ".join(outlook.cautions))] * bool(outlook.cautions)


def rendering_notices(stock: ImpressionStock) -> list[Notice]:
    """Placements that show no ads on any device, and house ads that fail to render."""
    shown = set(stock.placement_of[stock.confirmed >= HIDDEN_BELOW].tolist())
    notices = [
        Notice(
            "hidden",
            "A placement shows no ads",
            "bad",
            f"Pages ask for “{placement}”, but hardly any of its ads is confirmed, so it is not "
            "sold. Check that its slots are visible and can reach Adlot. It comes back by itself.",
        )
        for place, placement in enumerate(stock.placements)
        if place not in shown
    ]
    return notices + [
        Notice("house-ad", "A house ad fails to render", "warn", f"Check “{ad}”.")
        for ad in HouseAd.objects.filter(active=True)
        if stock.verdicts.failing_since(ad)
    ]


def _at_risk(pacings: Sequence[Pacing]) -> list[FlaggedContract]:
    return [
        FlaggedContract(
            p.contract,
            f"May miss {p.shortfall:,} {_of_what(p.contract)} by {long_date(p.contract.end)}",
        )
        for p in sorted(pacings, key=lambda p: -p.shortfall)
        if p.shortfall
    ]


def _of_what(contract: Contract) -> str:
    sold = describe_quantity(contract)
    return f"impressions of its {sold}" if contract.is_sponsorship else f"of {sold} impressions"


def _without_creative(pacings: Sequence[Pacing]) -> list[FlaggedContract]:
    return [
        FlaggedContract(
            p.contract,
            f"{'Starts' if p.contract.start > p.today else 'Started'} on "
            f"{long_date(p.contract.start)}",
        )
        for p in sorted(pacings, key=lambda p: p.contract.start)
        if not p.has_creative
        and p.contract.status == Contract.Status.BOOKED
        and p.contract.start - p.today <= CREATIVE_NOTICE
    ]


def _behind(pacings: Sequence[Pacing]) -> list[FlaggedContract]:
    return [
        FlaggedContract(
            p.contract,
            f"{p.behind:,} impressions behind the plan; ends on {long_date(p.contract.end)}",
        )
        for p in sorted(pacings, key=lambda p: p.contract.end)
        if p.behind and p.has_creative and not p.shortfall
    ]


def _under_share(pacings: Sequence[Pacing]) -> list[FlaggedContract]:
    return [
        FlaggedContract(
            p.contract,
            "None of its pages has asked for an ad"
            if p.unseen
            else f"It has had {describe_share(p.contract)}; ends on {long_date(p.contract.end)}",
        )
        for p in sorted(pacings, key=lambda p: p.contract.end)
        if p.running and p.has_creative and (p.audience.views_short or p.unseen) and not p.shortfall
    ]


def _claimed(pacing: Pacing) -> str:
    if pacing.contract.is_sponsorship:
        return describe_quantity(pacing.contract)
    return f"{pacing.remaining:,} impressions"


def _lapsing(pacings: Sequence[Pacing]) -> list[FlaggedContract]:
    holds = [
        (until, p)
        for p in pacings
        if p.contract.status == Contract.Status.HELD
        and (until := p.contract.hold_until)
        and until - p.now <= HOLD_NOTICE
    ]
    return [
        FlaggedContract(p.contract, f"{_claimed(p)}; lapses in {timeuntil(until, p.now)}")
        for until, p in sorted(holds, key=lambda hold: hold[0])
    ]
