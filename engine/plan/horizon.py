"""Plans every claim over all its days.

The paper divides what remains by the days left. That breaks guarantees as soon as flights
overlap in part, because a contract must hurry before a later one takes its supply. So the whole
horizon is planned: first the fewest undelivered impressions, then no more on a day than
fits once a page, then the most even delivery.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.availability import Book
from engine.pages import ONCE_PER_PAGE
from engine.plan.evenest import evenest
from engine.plan.legs import Legs
from engine.plan.stages import in_stages
from engine.shortfall import deliverable, shortfalls

#: A larger network is planned in stages: it delivers just as much, a little less evenly.
EVENEST_ARCS = 300_000


@dataclass(frozen=True)
class Plan:
    """Each claim's daily quotas and its shortfall, in impressions."""

    #: [claims, days]; the h_j of each day's Problem 1. They are sure to fit on the days that were
    #: planned apart. On the others they are an outline: a stretch's amount, spread by supply.
    quotas: Floats
    #: [claims]; what the whole horizon cannot deliver within the limits that it was sold under.
    #: The quotas make up for as much of that as the pages beyond `PAGE_CAP` allow.
    shortfalls: Ints


def plan_horizon(
    book: Book,
    importance: Floats,
    pace: Floats,
    hasty: Bools,
    done: Floats,
    days_apart: Sequence[int],
) -> Plan:
    """Plan what each claim is to get on each day.

    `pace` [claims, days] holds the proportions in which each claim would like to be delivered.

    A `hasty` claim ignores it and takes what the others' paces leave, as early as it can. `done`
    is what the first day has delivered so far. Without it, a plan made at noon would give a claim
    that does best in the morning a second helping, and one that waits for the evening half a one.
    """
    book = Book(book.supply, book.claims, days_apart)
    amounts = deliverable(book, importance)
    missed = shortfalls(book, amounts)
    if wider := _catching_up(book):
        book, amounts = wider, deliverable(wider, importance, assured=amounts)
    if not amounts.any():
        return Plan(np.zeros(pace.shape), missed)
    network = book.network_for(amounts)
    stretch_of_day = network.stretch_of_day
    legs = Legs.of(network, amounts, pace, hasty, done * book.supply.scale, _unrepeated(book))
    solve = evenest if len(book.network.arc_node) <= EVENEST_ARCS else in_stages

    planned = np.zeros((len(amounts), len(network.node_of_cell)))
    planned[legs.claim, legs.stretch] = solve(legs) / book.supply.scale
    daily = book.supply.units.sum(axis=1).astype(float)
    share = daily / np.maximum(np.bincount(stretch_of_day, daily), 1)[stretch_of_day]
    return Plan(planned[:, stretch_of_day] * share, missed)


def _catching_up(book: Book) -> Book | None:
    """The book in which the claims in its minimum cut may have all their pages, if that can help.

    It cannot where they reach no supply beyond the cut.
    """
    flow, network = book.flow, book.network
    pairs = zip(book.claims.terms, flow.tight_claims, strict=True)
    terms = tuple(own.catching_up if tight else own for own, tight in pairs)
    if book.supply.pages is None or terms == book.claims.terms:
        return None
    if flow.tight_nodes[network.arc_node[flow.tight_claims[network.arc_claim]]].all():
        return None
    return Book(book.supply, replace(book.claims, terms=terms), book.days_apart)


def _unrepeated(book: Book) -> Floats | None:
    """[claims, days]; the units that each could have without showing twice on a page."""
    if (pages := book.supply.pages) is None:
        return None
    most = np.zeros(book.claims.days.shape)
    for own, segments, days in zip(most, book.claims.segments, book.claims.days, strict=True):
        own[days] = pages.most_for(segments, ONCE_PER_PAGE, days)
    return most * book.supply.scale
