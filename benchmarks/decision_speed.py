"""What deals cost a decision that meets none of them, and one that does, with no HTTP.

python -m benchmarks.decision_speed
"""

import logging
import os
from pathlib import Path
from tempfile import TemporaryDirectory

import django

from benchmarks.cpu import timed

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "adlot.settings")
django.setup()

from benchmarks.serving_site import build
from campaigns.models import Advertiser, Contract, Preferences
from scheduling.replay.scratch import scratch_database
from scheduling.runs import publish
from serving.decision.deal_page import Visit
from serving.decision.server import AdServer
from serving.decision.slots import read_slot
from serving.events.spool import Spool

CONTRACTS, ROUNDS, REPEATS = 200, 40, 10
#: The deals all run here.
SECTION = "s0"


def add_deals() -> None:
    """Turn four contracts into a sponsorship, a capped contract and two rivals."""
    Preferences(views_a_visitor=3).save()
    banks = [Advertiser.objects.create(name=f"Bank {n}", category="banks") for n in (1, 2)]
    deals = {"share": 20}, {"frequency_cap": 3}, *({"advertiser": bank} for bank in banks)
    for contract, terms in zip(Contract.objects.all(), deals, strict=False):
        Contract.objects.filter(pk=contract.pk).update(targeting=f"section={SECTION}", **terms)
    publish()


def started(folder: str) -> AdServer:
    server = AdServer(Spool(Path(folder)))
    server.refresh()
    server.sync()
    return server


def microseconds(server: AdServer, pages: list[dict[str, str]]) -> float:
    snapshot = server.snapshot
    slots = [[read_slot(snapshot, page)] for page in pages] * REPEATS
    _, seconds = timed(lambda: [server.decide(snapshot, own, visit=Visit()) for own in slots])
    server.flush()
    return seconds / len(slots) * 1e6


def main() -> None:
    logging.disable(logging.INFO)
    with scratch_database(), TemporaryDirectory() as folder:
        pages = [dict(p.split("=") for p in query.split("&")) for query in build(CONTRACTS)]
        plain = started(folder)
        add_deals()
        servers = plain, started(folder)
        for name, meets in ("no deal", False), ("deals", True):
            own = [page for page in pages if (page["section"] == SECTION) == meets]
            rounds = [[microseconds(server, own) for server in servers] for _ in range(ROUNDS)]
            without, beside = map(min, zip(*rounds, strict=True))
            print(
                f"A page with {name}: {beside:.1f} µs, {beside / without:.2f} times the "
                f"{without:.1f} µs on a site that has none"
            )


if __name__ == "__main__":
    main()
