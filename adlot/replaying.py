"""The real product as a replay's policy: schedule runs, the ad server, beacons and the roll-up."""

from pathlib import Path
from random import Random

import numpy as np

from campaigns.models import Contract
from engine.arrays import Ints
from scheduling.replay.deals import Deals
from scheduling.replay.loop import Time
from scheduling.replay.steps import Step
from scheduling.replay.world import SEGMENTS, World
from scheduling.runs import publish_due
from serving.decision.server import AdServer
from serving.decision.slots import read_slot
from serving.events.pruning import prune
from serving.events.rollup import roll_up
from serving.events.spool import Spool
from serving.models import Kind

#: The server stores its events and renews its lease at least this often in a step.
_ROUNDS = 2


class LiveProduct:
    def __init__(
        self, folder: Path, world: World, deals: Deals, time: Time, rng: np.random.Generator
    ) -> None:
        self._deals, self._time, self._rng = deals, time, rng
        self._loss = world.scenario.beacon_loss
        self._chance = Random(int(rng.integers(2**32)))
        self._server = AdServer(Spool(folder), self._chance)
        self._columns = {pk: column for column, pk in enumerate(deals.ids)}
        self._counted = np.zeros((2, len(deals.ids)), dtype=np.int64)

    def serve(self, step: Step) -> tuple[Ints, Ints]:
        """Serve one step, and return each contract's new impressions and clicks.

        They are read from the stored counts, as a report would read them.
        """
        server = self._server
        self._time.now = step.start
        if not (step.start.hour or step.start.minute):
            prune()
        publish_due()
        server.refresh()
        visitors = self._rng.permutation(np.repeat(np.arange(len(SEGMENTS)), step.views))
        for number, segments in enumerate(np.array_split(visitors, _ROUNDS)):
            self._time.now = step.start + step.length * number / _ROUNDS
            server.sync()
            self._visit(segments.tolist(), step.daypart)
        server.sync()
        roll_up(server.spool)
        totals = [(c.delivered, c.clicks) for c in Contract.objects.with_totals().order_by("pk")]
        before, self._counted = self._counted, np.array(totals).T
        return self._counted[0] - before[0], self._counted[1] - before[1]

    def _visit(self, segments: list[int], daypart: int) -> None:
        server, random = self._server, self._chance.random
        slots = [read_slot(server.snapshot, values) for values in SEGMENTS]
        rates = self._deals.click_rates[daypart].tolist()
        for segment in segments:
            for ad in server.decide(server.snapshot, [slots[segment]])[0]:
                if random() >= self._loss:
                    server.count(Kind.IMPRESSION, ad.ticket)
                    if random() < rates[segment][self._columns[ad.ticket.contract_id]]:
                        server.count(Kind.CLICK, ad.ticket)
            if server.allowance.running_low.is_set():
                server.allowance.running_low.clear()
                server.sync()
