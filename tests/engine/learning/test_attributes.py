import numpy as np
import pytest

from engine.learning import Background, Evidence
from engine.learning.attributes import by_attributes, fit_model
from engine.learning.shrinkage import shrunk
from tests.engine.learning.test_decision import counts, run
from tests.engine.markets import assert_valid, market, random_market

SECTION, DEVICE, DAYPART = ATTRIBUTES = list(np.indices((8, 3, 4)).reshape(3, -1))
APART = np.arange(96)


def sample(rates, impressions, rng):
    shown = np.full(rates.shape, float(impressions))
    return Evidence(shown, rng.poisson(shown * rates).astype(float))


def tastes(rng, ads, spread=0.5):
    return 0.004 * rng.lognormal(0, spread, (8, ads))[SECTION]


def error(estimate, rates):
    return np.sqrt(np.mean(np.log(estimate.rates / rates) ** 2))


def test_segments_with_a_value_in_common_share_their_evidence():
    rng = np.random.default_rng(0)
    rates = tastes(rng, 10)
    evidence = sample(rates, 400, rng)
    shared = by_attributes(evidence, APART, Background(ATTRIBUTES))
    assert error(shared, rates) < 0.7 * error(shrunk(evidence, APART), rates)


def test_attributes_that_explain_nothing_shrink_away_and_cost_nothing():
    rng = np.random.default_rng(1)
    rates = 0.004 * rng.lognormal(0, 0.5, (96, 10))
    evidence = sample(rates, 1500, rng)
    shared = by_attributes(evidence, APART, Background(ATTRIBUTES))
    assert error(shared, rates) < 1.03 * error(shrunk(evidence, APART), rates)

    model, _ = fit_model(sample(tastes(rng, 10), 1500, rng), ATTRIBUTES, np.arange(10))
    section, device, daypart = (each.taste_variance for each in model.attributes[1:])
    assert section > 0.12
    assert max(device, daypart) < 0.02


def test_an_untried_segment_is_judged_by_its_values():
    rates = np.full((96, 4), 0.004)
    rates[:, 0] *= np.where(SECTION == 2, 3, 1) * np.where(DEVICE == 1, 0.5, 1)
    untried = (SECTION == 2) & (DEVICE == 1)
    evidence = counts(rates, np.where(untried, 0, 50_000)[:, None])
    estimate = by_attributes(evidence, APART, Background(ATTRIBUTES))
    assert estimate.rates[untried] == pytest.approx(rates[untried], rel=0.06)


def test_a_segment_that_lacks_an_attribute_borrows_along_the_others():
    rates = np.full((96, 4), 0.004)
    rates[SECTION == 5, 0] *= 3
    device = np.where(DEVICE == 2, -1, DEVICE)
    evidence = counts(rates, np.where(device < 0, 0, 50_000)[:, None])
    estimate = by_attributes(evidence, APART, Background([SECTION, device]))
    assert estimate.rates[device < 0] == pytest.approx(rates[device < 0], rel=0.06)


@pytest.mark.parametrize(("alike", "least", "most"), [(True, 2, 3.3), (False, 0.8, 1.6)])
def test_a_new_contract_follows_its_advertiser_as_far_as_other_advertisers_are_consistent(
    alike, least, most
):
    rng = np.random.default_rng(2)
    firsts = tastes(rng, 12)
    own = 0.004 * np.where(SECTION == 0, 3, 1)
    earlier = np.column_stack([firsts, firsts if alike else tastes(rng, 12), own])
    background = Background(
        ATTRIBUTES, np.array([99, 100, *range(12), *range(12), 99]), sample(earlier, 20_000, rng)
    )
    rates = by_attributes(counts(np.zeros((96, 2)), 0), APART, background).rates
    renewal, stranger = rates[SECTION == 0].mean(axis=0) / rates[SECTION != 0].mean(axis=0)
    assert least < renewal / stranger < most


def test_its_own_counts_overrule_its_advertiser():
    own, earlier = (0.004 * np.where(n == SECTION, 3, 1)[:, None] for n in (0, 1))
    background = Background(ATTRIBUTES, np.array([7, 7]), counts(earlier, 1e5))
    assert by_attributes(counts(own, 1e5), APART, background).rates == pytest.approx(own, rel=0.03)


def test_a_stranger_starts_from_the_pages_and_not_from_the_largest_contract():
    pages = 0.004 * np.where(DEVICE == 0, 2, 1)
    rates = np.tile(pages[:, None], 12)
    rates[SECTION == 3, 0] *= 4
    model, _ = fit_model(counts(rates, [1e7] + [1e4] * 11), ATTRIBUTES, np.arange(12))
    assert model.new_rates(500) == pytest.approx(pages, rel=0.2)


def test_the_explorer_tries_a_value_that_the_contract_has_not_met():
    rng = np.random.default_rng(3)
    rates = np.column_stack([np.full(96, 0.004), tastes(rng, 9)])
    shown = np.full(rates.shape, 3000)
    shown[SECTION == 4, 0] = 0
    estimate = by_attributes(counts(rates, shown), APART, Background(ATTRIBUTES))
    doubt = (estimate.shared_errors / estimate.means)[:, 0]
    assert doubt[SECTION == 4].min() > 2.5 * doubt[SECTION != 4].max()

    book, evidence = market([100] * 96, [500] * 10), counts(rates, shown)
    early, late = (
        run(book, evidence, remaining=np.full(10, left), background=Background(ATTRIBUTES)).values
        for left in (1, 0)
    )
    bonus = (early / late)[:, 0]
    assert bonus[SECTION == 4].mean() > bonus[SECTION != 4].mean() + 0.12


def test_quotas_hold_and_rates_are_rates_whatever_the_counts():
    rng = np.random.default_rng(4)
    for _ in range(15):
        book = random_market(rng)
        n, m = book.eligible.shape
        shown = rng.random((n, m + 2)).round(1) * rng.choice([0, 1, 100, 1e9])
        clicks = shown * rng.random(shown.shape).round() * rng.choice([0, 0.01, 1.5])
        background = Background(
            list(rng.integers(-1, 3, (3, n))),
            rng.integers(0, 3, m + 2),
            Evidence(shown[:, m:], clicks[:, m:]),
        )
        decision = run(book, Evidence(shown[:, :m], clicks[:, :m]), background=background)
        assert_valid(book, decision.allocation)
        assert ((decision.rates > 0) & (decision.rates <= 1)).all()


@pytest.mark.parametrize(("n", "m"), [(1, 1), (3, 0), (0, 2), (0, 0)])
def test_the_smallest_markets_get_a_schedule(n, m):
    background = Background([np.arange(n)], np.zeros(m, dtype=int))
    decision = run(market([100] * n, [20] * m), counts(np.zeros((n, m)), 0), background=background)
    assert decision.allocation.delivered == pytest.approx([20 if n else 0] * m)
