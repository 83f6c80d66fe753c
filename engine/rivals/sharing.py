"""Settles the rivals' shares of the pages, for a book and for one more claim.

A small book is solved exactly. For a large one, ever dearer programs are tried until a maximum flow
shows that their shares are good enough.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.claim_flow import ClaimFlow, maximum_flow
from engine.network import DatedNetwork
from engine.pages import PAGE_CAP
from engine.rivals.contests import Contests
from engine.rivals.program import EXACT_ARCS, PROMISED
from engine.rivals.resharing import Resharing, Shares

#: An inexact solution for a book that is sold already may take this much of what `PAGE_CAP` keeps
#: back, so that no sale falls short by the solver's error.
LEEWAY = 0.03
#: If that is not enough, every share is widened by these parts of the pages, in turn.
_MARGINS = (0, 0.002, 0.01)
#: PDLP's steps in a first try at a book that is sold already, and in all others.
_FEW_STEPS, _STEPS = 500, 1500
#: A book that lacks more than this share after that first try is really short.
_SOLVER_ERROR = 0.02
#: PDLP cannot weigh what is promised as heavily as an exact solver. The second weight is for when
#: it has traded some of that away.
_PROMISED_ROUGHLY = (6, 40)
#: Its solution may pass the limits a little, so only this much of it is offered.
_TRUSTED = 0.997
#: An answer that reaches this share of a bound is not improved on.
NEAR_ENOUGH = 0.985
#: An inexact answer that the book cannot carry is cut by what it lacks, and by these parts in turn.
_RETREATS = (0.005, 0.03, 0.15, 0.5, 1)


@dataclass(frozen=True)
class Gain:
    """What one more claim can have, in units, and the claims that keep it from more."""

    units: int
    contenders: Bools


def is_exact(contests: Contests) -> bool:
    """Whether the network is small enough for the exact program."""
    return len(contests.network.arc_node) <= EXACT_ARCS


def settle(
    contests: Contests, demand: Ints, importance: Floats | None = None
) -> tuple[DatedNetwork, ClaimFlow]:
    """A network in which no flow puts rivals on one page, and its maximum flow.

    Pages go in proportion to need wherever that delivers as much as can be, so that the plan and
    the schedule keep their freedom.
    """
    book = Resharing(contests, demand)
    best = book.fair, book.fair_flow
    if not (focus := book.fair_flow.tight_claims)[contests.claim].any():
        return best
    most = maximum_flow(contests.network, demand).total if importance is None else None
    if best[1].total == most:
        return best
    rank = 0 * demand if importance is None else importance.argsort().argsort()
    worth = 1 + 0.1 * rank / len(demand)

    def tries() -> Iterator[Shares]:
        if not is_exact(contests) and (quick := book.among_rivals(worth, focus)):
            yield quick
        yield book.with_neighbours(worth, focus, _FEW_STEPS)
        if not is_exact(contests) and best[1].total >= (1 - _SOLVER_ERROR) * demand.sum():
            yield book.with_neighbours(worth, focus, _STEPS)

    for shares in tries():
        for margin in (0,) if is_exact(contests) else _MARGINS:
            network = shares.network(PAGE_CAP + LEEWAY, margin)
            if (flow := maximum_flow(network, demand)).total >= best[1].total:
                best = network, flow
            if flow.total == most or not flow.tight_claims.any():
                return best
    return best


def gain_of_last(contests: Contests, demand: Ints, delivered: int) -> Gain:
    """The most that the last claim can have, while the others keep the units `delivered`."""
    book, is_last = Resharing(contests, demand), _last(demand)
    focus = is_last if is_last[contests.claim].any() else is_last | book.fair_flow.tight_claims
    if is_exact(contests):
        shares = book.with_neighbours(np.where(is_last, 1.0, PROMISED), focus, _STEPS)
        tight = maximum_flow(shares.network(PAGE_CAP), demand).tight_claims
        return Gain(int(shares.received[-1] * (1 + 1e-12)), tight[:-1])

    unhindered = maximum_flow(contests.network, demand)
    most = max(unhindered.total - delivered, 0)
    if Resharing(contests, np.where(is_last, most, demand)).fair_flow.total == delivered + most:
        return Gain(most, unhindered.tight_claims[:-1])
    found = _nearly_most(book, focus, delivered, most)
    # An inexact answer is offered only if the book, solved again with it, loses nothing.
    units = found.units
    for retreat in _RETREATS:
        if units <= 0:
            break
        carried = settle(contests, np.where(is_last, units, demand))[1].total
        if (lacking := delivered + units - carried) <= 0:
            return Gain(units, found.contenders)
        units -= lacking + int(retreat * units)
    return Gain(0, found.contenders)


def _nearly_most(book: Resharing, focus: Bools, delivered: int, most: int) -> Gain:
    """The last claim's gain in a large book. It cannot be more than `most`."""
    is_last = _last(book.demand)

    def gain_with(shares: Shares, promised: int) -> tuple[Gain, bool]:
        """With these shares, and whether they leave the others whole."""
        network = shares.network(PAGE_CAP)
        traded = max(0, delivered - maximum_flow(network, book.demand * ~is_last).total)
        flow = maximum_flow(network, book.demand)
        units = min(flow.total - delivered - promised * traded, _TRUSTED * shares.received[-1])
        return Gain(int(units), flow.tight_claims[:-1]), not traded

    if is_last[book.contests.claim].any() and (
        shares := book.among_rivals(np.where(is_last, 1.0, PROMISED), is_last)
    ):
        gain, whole = gain_with(shares, PROMISED)
        if whole and gain.units >= NEAR_ENOUGH * min(most, shares.received[-1]):
            return gain
    for weight in _PROMISED_ROUGHLY:
        shares = book.with_neighbours(np.where(is_last, 1.0, weight), focus, _STEPS)
        gain, whole = gain_with(shares, weight)
        if whole:
            break
    return gain


def _last(demand: Ints) -> Bools:
    return np.equal(np.arange(len(demand)), len(demand) - 1)
