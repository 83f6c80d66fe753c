"""Problem 1 on pages with several placements."""

import numpy as np
import pulp
import pytest

from benchmarks.books import small_pages
from engine.allocation import SOLVERS, AllocationProblem, allocate
from engine.allocation.printed import linear_program
from engine.allocation.rows import Rows
from engine.allocation.transport import solve_rows
from engine.cbc import solve_with_cbc
from engine.pages import ONCE_PER_PAGE, PAGE_CAP, PLAIN, Pages, PageTerms
from engine.rivals.sharing import LEEWAY
from tests.engine.markets import assert_valid


def on_pages(pages, quotas, terms, eligible=True, optional=None):
    count = pages.segment.max() + 1
    supply = pages.by_segment(pages.impressions[0], count)
    return AllocationProblem(
        supply=supply,
        caps=pages.by_segment(pages.impressions[0] * pages.caps, count) / np.maximum(supply, 1e-9),
        eligible=np.full((count, len(quotas)), eligible, dtype=bool),
        quotas=np.array(quotas, dtype=float),
        importance=np.ones(len(quotas)),
        priority=np.zeros(len(quotas), dtype=np.int64),
        pages=pages,
        terms=terms,
        optional=optional,
    )


def two_kinds(confirmed=(1, 1)):
    """500 sports pages and 500 others, each with a sidebar and a top banner."""
    ones = np.ones(4, dtype=np.int64)
    kind, views = np.array([0, 0, 1, 1]), np.full((1, 2), 500.0)
    return Pages(views, np.zeros(2, bool), kind, np.arange(4), ones, ones, np.tile(confirmed, 2))


SPORTS_IS_BEST = np.array([[0.05], [0.05], [0.01], [0.01]])


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("terms", [PLAIN, ONCE_PER_PAGE])
def test_clicks_are_no_reason_to_repeat(solver, terms):
    market = on_pages(two_kinds(), [700], [terms])
    allocation = allocate(market, SPORTS_IS_BEST, solver=solver)

    shown = allocation.probabilities[:, 0] * 500
    assert [shown[:2].sum(), shown[2:].sum()] == pytest.approx([450, 250], abs=0.01)
    assert not allocation.repeating.any()


@pytest.mark.parametrize(("terms", "delivered"), [(PLAIN, 1500), (ONCE_PER_PAGE, 900)])
def test_a_guarantee_is_a_reason_unless_once_a_page_was_sold(terms, delivered):
    allocation = allocate(on_pages(two_kinds(), [1500], [terms]), SPORTS_IS_BEST)

    assert allocation.delivered == pytest.approx([delivered])
    assert allocation.repeating.tolist() == [terms == PLAIN]


def test_an_optional_quota_takes_only_what_is_left_and_never_repeats():
    market = on_pages(two_kinds(), [1400, 1300], [PLAIN] * 2, optional=np.array([1300.0, 0]))
    assert allocate(market, np.ones((4, 2))).delivered == pytest.approx([700, 1300])

    market = on_pages(two_kinds(), [1400], [PLAIN], optional=np.array([1300.0]))
    assert allocate(market, np.ones((4, 1))).delivered == pytest.approx([900])


def test_a_hidden_placement_does_not_use_up_a_contracts_pages():
    allocation = allocate(on_pages(two_kinds((0.02, 1)), [800], [PLAIN]), np.ones((4, 1)))

    assert allocation.delivered == pytest.approx([800])
    assert allocation.probabilities[[0, 2]].max() < 0.02


def random_problem(seed):
    rng = np.random.default_rng(seed)
    pages, count = small_pages(rng, 1, rng.integers(2, 7)), rng.integers(1, 6)
    quotas = rng.dirichlet(np.ones(count)) * pages.impressions.sum() * rng.choice([0.3, 0.7, 1.1])
    eligible = rng.random((pages.segment.max() + 1, count)) < 0.8
    terms = [PageTerms(rng.random() < 0.5) for _ in range(count)]
    return on_pages(pages, quotas, terms, eligible), rng.random(eligible.shape) * eligible


@pytest.mark.parametrize("seed", range(40))
def test_both_solvers_earn_the_same(seed):
    market, values = random_problem(seed)
    fast, printed = (allocate(market, values, values / 20, solver) for solver in SOLVERS)

    assert_valid(market, fast)
    earned = [market.supply @ (each.probabilities * values).sum(axis=1) for each in (fast, printed)]
    assert earned[0] == pytest.approx(earned[1], rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("seed", range(40))
def test_no_schedule_delivers_as_much_with_fewer_repeats(seed):
    market, values = random_problem(seed)
    rows = Rows.of(market, values, 0 * values)
    best = solve_rows(rows)
    delivered = on_pages(market.pages, rows.supply @ best, market.terms, market.eligible)
    problem, _ = linear_program(Rows.of(delivered, values, 0 * values), rows.supply.sum() * 9)
    past = [v for v in problem.variables() if v.name.startswith(("repeats", "crowding"))]
    problem.setObjective(-pulp.lpSum(past) - problem.add_variable("nothing", 0))
    solve_with_cbc(problem)

    least = sum(v.value() for v in past) * rows.supply.sum()
    assert rows.repeats(best) == pytest.approx(least, abs=1e-3)


@pytest.mark.parametrize("seed", range(40))
def test_once_a_page_counts_the_ads_that_are_never_confirmed(seed):
    market, values = random_problem(seed)
    pages, best = market.pages, solve_rows(Rows.of(market, values, 0 * values))

    a_page = pages.by_kind(best * pages.slots[:, None])
    several = pages.by_kind(market.eligible[pages.segment] * 1) > 1
    once = [terms.once_per_page for terms in market.terms]
    assert (a_page * several)[:, once].max(initial=0) <= PAGE_CAP + 1e-6


def bank(number, once=True):
    return PageTerms(once, category="banks", advertiser=number)


@pytest.mark.parametrize("solver", SOLVERS)
def test_two_rivals_do_not_both_crowd_the_pages_where_they_do_best(solver):
    market = on_pages(two_kinds(), [400, 300], [bank(1), bank(2, once=False)])
    allocation = allocate(market, np.tile(SPORTS_IS_BEST, 2), solver=solver)

    assert allocation.delivered == pytest.approx([400, 300])
    assert allocation.probabilities[:2].sum() <= PAGE_CAP + LEEWAY + 1e-6
    assert not allocation.repeating.any()


@pytest.mark.parametrize("seed", range(30))
def test_a_schedule_among_rivals_is_one_that_the_printed_problem_allows(seed):
    market, values = random_problem(seed)
    rng = np.random.default_rng(seed)
    terms = [bank(rng.integers(3), own.once_per_page) for own in market.terms]
    market = on_pages(market.pages, market.quotas / 2, terms, market.eligible)
    rows = Rows.of(market, values, 0 * values)
    best = solve_rows(rows)

    shown = on_pages(market.pages, rows.supply @ best, terms, market.eligible)
    unsettled = Rows.of(shown, values, 0 * values, settled=False)
    problem, shares = linear_program(unsettled, repeats=rows.supply.sum() * 9)
    for pair, share in shares.items():
        share.lowBound = max(0, best[pair] - 1e-7)
    solve_with_cbc(problem)
    assert problem.status == pulp.LpStatusOptimal
