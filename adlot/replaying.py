"""The real product as a replay's policy: schedule runs, the ad server, beacons and the roll-up."""

from pathlib import Path
from random import Random

import numpy as np

from campaigns.models import Contract
from engine.arrays import Ints
from inventory.booking.lifecycle import save_creative
from scheduling.replay.audience import Audience
from scheduling.replay.deals import Deals, made_up_creative
from scheduling.replay.loop import Time
from scheduling.replay.site import SlotRequest
from scheduling.replay.steps import PageView, Step
from scheduling.replay.world import ReplayWorld
from scheduling.runs import publish_due
from serving.decision.deal_page import Visit
from serving.decision.server import AdServer
from serving.decision.slots import Slot, read_slot
from serving.events.pruning import prune
from serving.events.rollup import roll_up
from serving.events.spool import Spool
from serving.models import Kind


class LiveProduct:
    def __init__(
        self, folder: Path, world: ReplayWorld, deals: Deals, time: Time, rng: np.random.Generator
    ) -> None:
        self.audience = Audience(world, deals, rng)
        self._site, self._deals, self._time = world.site, deals, time
        self._chance = Random(int(rng.integers(2**32)))
        self._servers = [
            AdServer(Spool(folder), Random(self._chance.random()))
            for _ in range(world.site.processes)
        ]
        self._slots: dict[SlotRequest, Slot] = {}
        self._columns = {pk: column for column, pk in enumerate(deals.ids)}
        self._counted = np.zeros((2, len(deals.ids)), dtype=np.int64)
        self._sync()

    def serve(self, step: Step) -> tuple[Ints, Ints]:
        """Serve one step, and return each contract's new impressions and clicks.

        They are read from the stored counts, as a report would read them.
        """
        self._time.now = step.start
        if not step.start.minute:
            self._on_the_hour(step)
        if self._deals.ids:
            publish_due(days=1)  # Later days only stand in for workers that have stopped.
        for server in self._servers:
            server.refresh()
        self._slots = self._read_slots()
        for page in step.pages:
            self._time.now = page.at
            self.view(page, Visit())
        self._time.now = step.start + step.length
        self._sync()
        roll_up(self._servers[0].spool)
        totals = [(c.delivered, c.clicks) for c in Contract.objects.with_totals().order_by("pk")]
        before, self._counted = self._counted, np.array(totals, dtype=np.int64).reshape(-1, 2).T
        return self._counted[0] - before[0], self._counted[1] - before[1]

    def _on_the_hour(self, step: Step) -> None:
        if not step.start.hour:
            prune()
        for outage in self._deals.outages:
            if outage.late and outage.hours.stop == step.hour:
                save_creative(made_up_creative(self._deals.ids[outage.contract]))

    def _read_slots(self) -> dict[SlotRequest, Slot]:
        snapshot, segments = self._servers[0].snapshot, self._site.segments
        return {
            request: read_slot(snapshot, segments[request.segment] | {"count": str(request.slots)})
            for request in map(self._site.request, segments)
        }

    def view(self, page: PageView, visit: Visit) -> list[int]:
        """Make the page's calls as the tag does, each to any of the processes.

        Returns the contract's id for each booked ad that was handed out.
        """
        on_page: list[int] = []
        earlier: list[Slot] = []
        for call in page.kind.calls:
            server, slots = self._chance.choice(self._servers), [self._slots[r] for r in call]
            decided = server.decide(server.snapshot, slots, on_page, earlier=earlier, visit=visit)
            earlier += slots
            for request, ads in zip(call, decided, strict=True):
                on_page.extend(ad.ticket.contract_id for ad in ads if ad.contract)
                for ad in ads:
                    contract = self._columns.get(ad.ticket.contract_id)
                    reaction = self.audience.react(page, request, contract)
                    if reaction.confirmed:
                        server.count(Kind.IMPRESSION, ad.ticket)
                    if reaction.clicked:
                        server.count(Kind.CLICK, ad.ticket)
        if any(server.allowance.running_low.is_set() for server in self._servers):
            self._sync()
        return on_page

    def _sync(self) -> None:
        """Store the events and renew the leases, after each step and whenever a lease runs low.

        All processes do, since one that lagged on this clock would be taken for dead. Those in need
        go last, and so see the others as up to date as they would really be.

        Before the sale they keep no lease, or the processes that follow would go on waiting for
        the beacons that these might have.
        """
        for server in sorted(self._servers, key=lambda s: s.allowance.running_low.is_set()):
            server.allowance.running_low.clear()
            server.sync(release=not self._deals.ids)
