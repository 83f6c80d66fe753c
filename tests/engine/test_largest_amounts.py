"""Books at the stated limits, whose capacities add up to far more than 64 bits hold."""

import numpy as np
import pytest

from engine.allocation import allocate
from engine.availability import Book, EnquiryCells
from engine.caps import CAP_PARTS
from engine.flow import SINK, SOURCE, MinCostGraph
from engine.network import Claims, Supply
from engine.plan import horizon, plan_horizon
from tests.engine.markets import assert_valid, market

CONTRACTS, IMPRESSIONS, DAYS = 5000, 10**12, 2


def largest_book(grain, contracts):
    """Two segments with all the supply that fits in units of this grain. Some want only one."""
    cell = 0.999 * 2**59 / (grain * CAP_PARTS) / (2 * DAYS)
    supply = Supply.of(np.full((DAYS, 2), np.floor(cell)), np.ones(2))
    assert supply.scale == grain * CAP_PARTS
    segments = np.column_stack([np.ones(contracts, dtype=bool), np.arange(contracts) % 3 > 0])
    days = np.ones((contracts, DAYS), dtype=bool)
    return Book(supply, Claims(np.full(contracts, IMPRESSIONS), segments, days)), int(cell)


@pytest.mark.parametrize("evenest_arcs", [horizon.EVENEST_ARCS, 0])
@pytest.mark.parametrize(
    ("grain", "contracts"), [(1000, 17), (1000, CONTRACTS), (100, 700), (1, CONTRACTS)]
)
def test_an_oversold_book_is_planned_and_quoted(monkeypatch, grain, contracts, evenest_arcs):
    monkeypatch.setattr(horizon, "EVENEST_ARCS", evenest_arcs)
    book, cell = largest_book(grain, contracts)
    importance, hasty = 1.0 + np.arange(contracts) % 2, np.arange(contracts) % 7 == 0
    pace, everything = book.claims.days.astype(float), 2 * DAYS * cell

    plan = plan_horizon(book, importance, pace, hasty, np.zeros(contracts), [0])
    answer = book.availability(EnquiryCells(np.ones(2, dtype=bool), np.ones(DAYS, dtype=bool)))

    assert plan.quotas.sum() == pytest.approx(everything, rel=1e-12)
    assert 0 <= plan.shortfalls.sum() - (contracts * IMPRESSIONS - everything) <= contracts
    assert (answer.matched, answer.available) == (everything, 0)


def test_a_day_is_allocated_when_every_contract_wants_all_of_it():
    problem = market([IMPRESSIONS / 4] * 4, [IMPRESSIONS] * CONTRACTS)
    rates = np.random.default_rng(1).uniform(0, 0.05, (4, CONTRACTS))

    allocation = allocate(problem, rates)

    assert_valid(problem, allocation)
    assert allocation.delivered.sum() == pytest.approx(IMPRESSIONS)


@pytest.mark.parametrize("seed", range(5))
def test_the_cheapest_flow_is_the_same_at_any_scale(seed):
    dice = np.random.default_rng(seed)
    capacities, costs = dice.integers(1, 33, (2, 300)), dice.integers(-50, 50, (2, 300))
    middle = dice.integers(0, 3, 300)

    def cost_and_flow(scale):
        graph = MinCostGraph()
        ways, hubs = graph.add_nodes(300), graph.add_nodes(3)
        first = graph.add_arcs(SOURCE, ways, capacities[0] * scale, costs[0])
        second = graph.add_arcs(ways, hubs[middle], capacities[1] * scale, costs[1])
        graph.add_arcs(hubs, SINK, 12 * scale)
        graph.solve(32 * scale)
        flows = graph.on(np.append(first, second)).astype(object)
        return flows @ costs.ravel().astype(object), flows[:300].sum()

    cost, flow = cost_and_flow(1)
    assert flow == 32
    assert cost_and_flow(2**54) == (cost * 2**54, 2**59)
