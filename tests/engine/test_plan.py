from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from benchmarks.books import small_book
from engine.availability import Book
from engine.network import Claims, Supply
from engine.pages import ONCE_PER_PAGE, PLAIN, Pages
from engine.plan import LEAD, even_pace, horizon, plan_horizon


@pytest.fixture(params=["evenest", "in stages"])
def either_way(request, monkeypatch):
    if request.param == "in stages":
        monkeypatch.setattr(horizon, "EVENEST_ARCS", 0)


def planned(book, importance=None, hasty=None, apart=(0,)):
    count = len(book.claims)
    return plan_horizon(
        book,
        np.ones(count) if importance is None else np.array(importance, dtype=float),
        book.claims.days.astype(float),
        np.zeros(count, dtype=bool) if hasty is None else np.array(hasty),
        np.zeros(count),
        apart,
    )


def one_segment(daily, *flights):
    """`flights` are (impressions, first day, last day)."""
    days = np.arange(len(daily))
    claims = Claims(
        np.array([impressions for impressions, _, _ in flights]),
        np.ones((len(flights), 1), dtype=bool),
        np.array([(first <= days) & (days <= last) for _, first, last in flights]),
    )
    return Book(Supply.of(np.array(daily, dtype=float)[:, None], np.ones(1)), claims)


def least_weighted_shortfall(supply, claims, importance):
    """The same aim as a linear program over single cells, with nothing merged."""
    impressions = (supply.units / supply.scale).ravel()
    caps = np.tile(supply.caps / 1000, len(supply.units))
    claim, cell = np.nonzero(
        (claims.days[:, :, None] & claims.segments[:, None]).reshape(-1, len(caps))
    )
    if not len(claim):
        return importance @ claims.demand
    rows = np.vstack([np.eye(len(claims))[:, claim], np.eye(len(caps))[:, cell]])
    bounds = [(0, limit) for limit in (impressions * caps)[cell]]
    best = linprog(-importance[claim], rows, [*claims.demand, *impressions], bounds=bounds)
    return importance @ claims.demand + best.fun


@pytest.mark.parametrize("seed", range(20))
def test_the_weighted_shortfall_is_the_least_possible(seed, either_way):
    supply, claims, _ = small_book(seed)
    claims = replace(claims, demand=claims.demand * 2)
    importance = np.random.default_rng(seed).choice([0.5, 1, 1, 3], len(claims))
    plan = planned(Book(supply, claims), importance)
    missed = claims.demand - plan.quotas.sum(axis=1)
    assert importance @ missed == pytest.approx(
        least_weighted_shortfall(supply, claims, importance), abs=1e-3
    )
    assert plan.shortfalls == pytest.approx(missed, abs=1)


@pytest.mark.parametrize("seed", range(20))
def test_the_quotas_of_a_day_planned_apart_fit_that_day(seed, either_way):
    supply, claims, _ = small_book(seed)
    days = range(len(supply.units))
    plan = planned(Book(supply, claims), apart=days)
    assert not plan.quotas[~claims.days].any()
    for day in days:
        quotas = np.floor(plan.quotas[:, day]).astype(np.int64)
        alone = Claims(quotas, claims.segments, claims.days[:, [day]])
        assert Book(replace(supply, units=supply.units[[day]]), alone).deficit == 0


def test_a_contract_hurries_only_as_much_as_it_must():
    plan = planned(one_segment([1000] * 10, (5000, 0, 9), (4000, 5, 9)))
    assert plan.quotas[0] == pytest.approx([800] * 5 + [200] * 5, rel=0.01)


def test_a_contract_hurries_before_a_later_one_takes_its_supply(either_way):
    plan = planned(one_segment([1000] * 10, (5000, 0, 9), (5000, 5, 9)))
    assert plan.quotas[0] == pytest.approx([1000] * 5 + [0] * 5)


def test_equally_important_contracts_share_a_shortage():
    plan = planned(one_segment([600], (500, 0, 0), (250, 0, 0)))
    assert plan.shortfalls == pytest.approx([100, 50], abs=5)


def test_haste_takes_what_the_even_contracts_leave():
    plan = planned(
        one_segment([1000] * 10, (3000, 0, 9), (1500, 0, 9)), hasty=[False, True], apart=range(3)
    )
    assert plan.quotas[0] == pytest.approx([300] * 10, abs=1)
    assert plan.quotas[1, :4] == pytest.approx([700, 700, 100, 0], abs=2)


def test_haste_in_stages_is_early_too(monkeypatch):
    monkeypatch.setattr(horizon, "EVENEST_ARCS", 0)
    plan = planned(
        one_segment([1000] * 10, (3000, 0, 9), (1500, 0, 9)), None, [False, True], range(3)
    )
    assert plan.quotas[1, :3].sum() == pytest.approx(1500)
    assert plan.quotas[0, 0] >= 200


@pytest.mark.parametrize("length", [1, 2, 7, 30, 365])
def test_the_pace_is_ahead_by_its_lead_from_any_day_on(length):
    pace = even_pace(np.ones((1, length)), np.array([length]))[0]
    line = np.arange(1, length + 1) / length
    assert np.cumsum(pace) / pace.sum() == pytest.approx(np.minimum(line * (1 + LEAD), 1))
    half = length // 2
    assert even_pace(np.ones((1, length - half)), np.array([length]))[0] == pytest.approx(
        pace[half:]
    )


def test_what_is_overdue_is_wanted_at_once():
    assert even_pace(np.array([[0.5, 1.0]]), np.array([100])).tolist() == [[1, 0]]


@pytest.mark.parametrize(("other", "caught_up"), [(500, 2000), (2100, 1900), (2200, 1800)])
def test_a_claim_catches_up_on_the_pages_kept_back_if_nobody_loses(other, caught_up, either_way):
    ones = np.ones(2, dtype=np.int64)
    pages = Pages(
        np.full((2, 1), 1000.0), np.zeros(1, bool), 0 * ones, np.arange(2), ones, ones, ones
    )
    everywhere = np.ones((2, 2), dtype=bool)
    claims = Claims(np.array([2500, other]), everywhere, everywhere, [ONCE_PER_PAGE, PLAIN])

    plan = planned(Book(Supply.of(pages.impressions, ones, pages), claims), importance=[2, 1])

    assert plan.quotas.sum(axis=1) == pytest.approx([caught_up, other])
    assert plan.shortfalls.tolist() == [700, 0]
