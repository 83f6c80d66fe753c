"""Which contracts may be shown on a request, and how likely each one is."""

from collections.abc import Mapping
from datetime import date

from campaigns.models import Contract
from campaigns.names import OTHER, PLACEMENT
from campaigns.wording import long_date
from engine.caps import cap_for
from serving.decision.snapshot import RunningContract, Snapshot

Request = Mapping[str, str]


def obstacle(runner: RunningContract, request: Request, day: date) -> str:
    """Why the contract cannot be shown on this request, or "" if it can.

    Goals are not looked at here: they change with every ad, and the leases keep them.
    """
    contract = runner.contract
    if contract.status != Contract.Status.BOOKED:
        return f"Its status is {contract.status}."
    if day < contract.start:
        return f"It starts on {long_date(contract.start)}."
    if day > contract.end:
        return f"It ended on {long_date(contract.end)}."
    for clause in runner.targeting.clauses:
        if not clause.allows(value := request.get(clause.attribute, OTHER)):
            return f"It targets {clause.describe()}, and this request has {value}."
    if request[PLACEMENT] not in runner.rotations:
        return "It has no active creative that fits this placement."
    if not runner.rotation(request, day):
        return "None of its creatives for this placement runs on this day and fits this device."
    return ""


def probabilities(
    snapshot: Snapshot, request: Request, day: date, *, holdout: bool = False
) -> dict[int, float]:
    """By contract id, the chance of being drawn for each slot. The rest goes to house ads."""
    table = snapshot.table_for(day)
    if table is None:
        return {}
    # Targeting rules most contracts out, and does so quicker when no reason has to be worded.
    targeted = (item for item in snapshot.runners.items() if item[1].targeting.matches(request))
    eligible = [pk for pk, runner in targeted if not obstacle(runner, request, day)]
    placement, probes, runners = request[PLACEMENT], snapshot.probes, snapshot.runners
    probed = [pk for pk in eligible if probes.all_fail(pk, runners[pk].rotation(request, day))]
    working = [pk for pk in eligible if pk not in probed]
    cap = cap_for(snapshot.placements[placement].slots)
    shares = table.shares(request, working, cap, holdout=holdout)
    # What a probe takes from a contract on its last day cannot be made up.
    ending = {pk for pk in shares if runners[pk].last_day == day}
    return probes.added_to(shares, probed, request, spared=ending)
