"""The whole product on a simulated clock: schedule runs, decisions, beacons and the roll-up."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from random import Random

from campaigns import clock
from campaigns.models import Contract
from scheduling.runs import publish_due
from serving.decision.deal_page import Visit
from serving.decision.server import AdServer
from serving.decision.slots import read_slot
from serving.decision.visitor import Visitor
from serving.events.rollup import roll_up
from serving.events.spool import Spool
from serving.models import Kind


@dataclass(eq=False)
class Pages:
    """One kind of page view, arriving evenly over `hours`."""

    a_day: float
    #: What the page asks for, each as the parameters of the decision endpoint.
    slots: Sequence[dict] = ({},)
    hours: range = range(24)
    #: Given the slot's parameters and the ad: whether it shows, and the chance of a click.
    shows: Callable = lambda slot, ad: True
    click_rate: Callable = lambda slot, ad: 0
    #: With these, the page views go round this many visitors, who keep their strings.
    visitors: int = 0
    #: What the page asks for in a second call, once the reader has scrolled.
    later: Sequence[dict] = ()


class Loop:
    def __init__(self, time, folder):
        self.time, self._folder = time, folder
        self.rng = Random(1)
        #: For each page view so far, its kind and the names of the contracts that it showed.
        self.seen = []
        #: By kind of page, visitor and day: the names of the contracts that it was shown.
        self.by_visitor = defaultdict(list)
        self._owed, self._strings, self._turns = Counter(), defaultdict(str), Counter()
        self.start_processes(1)

    def start_processes(self, count):
        self.servers = [
            AdServer(Spool(self._folder), Random(self.rng.random())) for _ in range(count)
        ]

    def run(self, *kinds, days=0, hours=0, step=60):
        """Let time pass, with a schedule run every `step` minutes."""
        for _ in range(round((days * 24 + hours) * 60 / step)):
            began = self.time.now
            publish_due()
            for server in self.servers:
                server.refresh()
            pages = [kind for kind in kinds for _ in range(self._arriving(kind, step))]
            self.rng.shuffle(pages)
            self._sync()
            for number, kind in enumerate(pages):
                self.time.now = began + timedelta(minutes=step) * number / len(pages)
                self._view(kind, self.rng.choice(self.servers))
                if number == len(pages) // 2:
                    self._sync()
            self.time.now = began + timedelta(minutes=step, seconds=-1)
            self._sync()
            roll_up(self.servers[0].spool)
            self.time.now = began + timedelta(minutes=step)

    def delivered(self, contract):
        return Contract.objects.with_totals().get(pk=contract.pk).delivered

    def _arriving(self, kind, step):
        start = clock.local(self.time.now)
        minutes = (start.hour * 60 + start.minute + n for n in range(step))
        share = sum(minute // 60 % 24 in kind.hours for minute in minutes) / 60 / len(kind.hours)
        self._owed[kind] += kind.a_day * share
        count = int(self._owed[kind] + 1e-6)
        self._owed[kind] -= count
        return count

    def _view(self, kind, server):
        slots = [read_slot(server.snapshot, parameters) for parameters in kind.slots]
        names, visit, who = [], Visit(), (kind, self._turns[kind] % (kind.visitors or 1))
        self._turns[kind] += 1
        if kind.visitors:
            visit.visitor = Visitor.read(self._strings[who], clock.today())
        decided = server.decide(server.snapshot, slots, visit=visit)
        if kind.later:
            shown = [ad.ticket.contract_id for ads in decided for ad in ads if ad.contract]
            later = [read_slot(server.snapshot, parameters) for parameters in kind.later]
            decided += server.decide(server.snapshot, later, shown, earlier=slots, visit=visit)
        for parameters, ads in zip((*kind.slots, *kind.later), decided, strict=True):
            for ad in ads:
                if kind.shows(parameters, ad):
                    names += [ad.contract] if ad.contract else []
                    server.count(Kind.IMPRESSION, ad.ticket)
                    if self.rng.random() < kind.click_rate(parameters, ad):
                        server.count(Kind.CLICK, ad.ticket)
        self.seen.append((kind, names))
        if kind.visitors:
            self._strings[who] = visit.visitor.text()
            self.by_visitor[*who, clock.today()] += names
        if server.allowance.running_low.is_set():
            server.allowance.running_low.clear()
            self._sync()  # Between two page views of a small site, every process has renewed.
            server.sync()

    def _sync(self):
        for server in self.servers:
            server.sync()
