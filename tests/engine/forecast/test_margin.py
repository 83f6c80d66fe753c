import numpy as np
import pytest

from benchmarks.forecast_sites import daily_history, daily_views
from tests.engine.forecast.histories import following, noisy, outlook, weekly


def share(views, days=28, **options):
    expected, sellable = outlook(views, days, **options)
    return sellable.sum() / expected.sum()


def test_a_steady_site_sells_nearly_everything():
    assert share(100 * weekly(90)) > 0.95
    assert share(100 * weekly(365)) > 0.98


def test_a_short_history_is_sold_with_caution():
    shares = [share(100 * weekly(days)) for days in (1, 3, 7, 13, 28, 90)]
    assert shares == sorted(shares)
    assert 0.2 < shares[0] < 0.5
    assert shares[3] < 0.85


def test_a_sudden_rise_is_not_sold_until_it_has_lasted():
    young, old = (np.concatenate([weekly(84), 10 * weekly(days)]) for days in (14, 112))
    assert outlook(noisy(young))[1].mean() < 1300
    assert outlook(noisy(old))[1].mean() > 9000


@pytest.mark.parametrize("dark", [slice(-21, -7), slice(-5, None)], ids=["past", "ongoing"])
def test_an_outage_makes_selling_cautious_but_does_not_stop_it(dark):
    views = weekly(84)
    views[dark] = 0
    assert 400 < outlook(noisy(views))[1].mean() < 900


def test_a_noisier_site_sells_less():
    assert share(noisy(weekly(200), 0.4)) < share(noisy(weekly(200), 0.05)) - 0.08


@pytest.mark.parametrize("kind", ["steady", "growing", "viral", "outages"])
def test_more_confidence_sells_less(kind):
    views = daily_views(kind, 300, 0)
    shares = [share(views, confidence=c) for c in (0.5, 0.7, 0.9, 0.91, 0.95, 0.99)]
    assert shares[0] <= 1
    assert (np.diff(shares) < 0).all()


@pytest.mark.parametrize("kind", ["steady", "wandering", "viral"])
def test_far_dates_sell_less(kind):
    expected, sellable = outlook(daily_views(kind, 300, 0), 550)
    shares = (sellable / expected)[:, 0]
    assert (np.diff(shares) <= 1e-12).all()
    assert 0.1 < shares[-1] < shares[0] - 0.03


def test_old_history_counts_as_far_away():
    history = daily_history(daily_views("wandering", 200, 0))
    fresh, stale = (following(history, length) for length in (200, 4000))
    assert 0.2 < stale[1].sum() / stale[0].sum() < fresh[1].sum() / fresh[0].sum() - 0.1


@pytest.mark.parametrize("confidence", [0.7, 0.9, 0.97])
def test_a_week_arrives_about_as_often_as_promised(confidence):
    sites = np.column_stack([daily_views("wandering", 301, seed) for seed in range(300)])
    _, sellable = outlook(sites[:-21], 21, np.arange(300)[:, None], confidence)
    arrived = sellable[-7:].sum(axis=0) <= sites[-7:].sum(axis=0)
    assert arrived.mean() == pytest.approx(confidence, abs=3 * np.sqrt((1 - confidence) / 300))


def test_a_volatile_section_has_a_wider_margin_than_a_steady_one():
    views = np.column_stack([noisy(200 * weekly(280), 0.02), daily_views("viral", 280, 0)])
    expected, sellable = outlook(views)
    steady, volatile = sellable.sum(axis=0) / expected.sum(axis=0)
    assert volatile < steady - 0.1


def test_a_weekday_that_never_has_a_row_is_not_sold():
    _, sellable = outlook(np.resize([1000.0] * 5 + [np.nan] * 2, 56), 7)
    assert (sellable[:5] > 850).all()
    assert not sellable[5:].any()


@pytest.mark.parametrize("confidence", [0.2, 1, 90, float("nan")])
def test_an_impossible_confidence_is_refused(confidence):
    with pytest.raises(ValueError, match="confidence"):
        outlook(weekly(28), confidence=confidence)
