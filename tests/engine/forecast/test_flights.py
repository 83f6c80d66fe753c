import numpy as np
import pytest

from benchmarks.forecast_flights import replay
from benchmarks.forecast_sites import FIRST_DAY, daily_history, segmented_site
from engine.forecast import Spread, fit, flights
from tests.engine.forecast.histories import DAY, noisy, timed_history, weekly

AHEAD = 70


class Site:
    """The outlook after a history, with each segment split into `dayparts` columns."""

    def __init__(self, history, confidence=0.9, dayparts=1):
        as_of = history.day.max() + 1
        self.forecast = forecast = fit(history, as_of, confidence)
        self.days = days = as_of + np.arange(AHEAD)
        segment = np.arange(len(history.attributes)).repeat(dayparts)
        hours = forecast.hour_shares.reshape(len(segment), -1).sum(axis=1)
        self.expected = forecast.expected(days)[:, segment] * hours
        self.sellable = self.expected * forecast.broad_share(days)[:, segment]
        self.spread = Spread.of(forecast, days, segment, self.expected.sum(axis=0))

    def factors(self, days, columns):
        return self.spread.reserve_factors(self.expected, self.sellable, days, columns)

    def factor(self, length, columns=slice(None)):
        wanted = np.zeros((1, self.expected.shape[1]), dtype=bool)
        wanted[0, columns] = True
        return self.factors(np.arange(AHEAD)[None] < length, wanted).item()


def plain(noise, confidence=0.9):
    return Site(daily_history(noisy(np.full(280, 50_000), noise)), confidence)


def test_the_reserve_falls_with_the_days_and_a_long_flight_has_none():
    site = plain(0.15)
    day, three, week, month = map(site.factor, (1, 3, 7, 35))
    assert day > three > week > month == pytest.approx(1)
    # A bad day lacks 1.28 deviations, which the margin of a long flight is far from covering.
    assert np.log(site.expected[0, 0] / site.sellable[0, 0] * day) == pytest.approx(0.2, abs=0.04)


def test_the_reserve_follows_the_sites_own_noise_and_the_confidence():
    assert plain(0.02).factor(1) < 1.03 < 1.15 < plain(0.25).factor(1)
    low, usual, high = (plain(0.15, confidence).factor(1) for confidence in (0.5, 0.9, 0.99))
    assert low == pytest.approx(1, abs=0.01)
    assert low < usual < high


def test_a_quiet_weekend_is_no_dip():
    views = np.resize([9000.0] * 5 + [0, 2], 140)
    assert Site(daily_history(views)).factor(1) < 1.01


def test_a_restless_section_costs_its_own_flights_and_not_the_whole_sites():
    views, attributes = segmented_site((1, 8), 300, 3)
    site, merged = Site(daily_history(views, attributes)), Site(daily_history(views.sum(axis=1)))
    alone = site.expected * site.forecast.sellable_share(site.days)
    assert site.sellable.sum() > 1.01 * alone.sum()
    assert site.sellable.sum() == pytest.approx(merged.sellable.sum(), rel=0.02)
    assert site.factor(AHEAD) == pytest.approx(1)
    for section in range(2, 8):
        sold = site.sellable[:, section].sum() / site.factor(AHEAD, section)
        assert sold == pytest.approx(alone[:, section].sum(), rel=0.005)


def test_a_thin_segment_is_held_back_for_chance():
    site = Site(daily_history(weekly(140)[:, None] * [50, 0.025]))
    assert site.factor(1, 0) < 1.01
    # A Monday brings 30 page views.
    assert site.factor(1, 1) == pytest.approx(1 / (1 - 1.28 / 30**0.5), rel=0.03)


def test_a_daypart_is_held_back_as_far_as_the_hours_stray():
    steady = np.tile(1e5 * DAY, (70, 1))
    shifts = np.random.default_rng(0).lognormal(0, 0.25, (70, 4)).repeat(6, axis=1)
    restless = steady * shifts * 1e5 / (steady * shifts).sum(axis=1, keepdims=True)
    calm, wild = (Site(timed_history(views), dayparts=4) for views in (steady, restless))
    assert calm.factor(1, 1) < 1.02
    assert wild.factor(1, 1) > 1.2
    assert wild.factor(1) == pytest.approx(calm.factor(1), abs=0.005)


def test_a_missing_hour_is_no_dip():
    views = np.tile(1e5 * DAY, (70, 1))
    views[::2, 8:11] = np.nan
    assert fit(timed_history(views), FIRST_DAY + 70).hour_dip == pytest.approx(0, abs=0.01)


def test_what_is_sold_at_face_value_takes_no_reserve():
    site = plain(0.2)
    alone = site.sellable[0, 0] / site.factor(1)
    site.sellable[1:] = site.expected[1:]
    assert site.sellable[:5].sum() / site.factor(5) == pytest.approx(
        alone + site.expected[1:5].sum()
    )
    site.sellable[0] = site.expected[0]
    assert site.factor(1) == 1


def test_a_cautious_correction_does_not_enlarge_the_reserve():
    site = plain(0.1)
    usual = site.factor(1)
    site.sellable[0] /= 50
    assert site.factor(1) == pytest.approx(usual)


def test_many_flights_at_once_get_the_factors_that_each_gets_alone(monkeypatch):
    monkeypatch.setattr(flights, "_FLIGHTS", 7)
    site, rng = Site(daily_history(*segmented_site((2, 3, 2), 120, 0))), np.random.default_rng(0)
    day = np.arange(AHEAD) - rng.integers(AHEAD, size=(40, 1))
    days, columns = (day >= 0) & (day < rng.integers(50, size=(40, 1))), rng.random((40, 12)) < 0.2
    days[0], columns[1] = False, False
    together = site.factors(days, columns)
    alone = [site.factors(days[[n]], columns[[n]]).item() for n in range(40)]
    assert together == pytest.approx(alone, rel=1e-12)
    assert together[:2].tolist() == [1, 1]


def test_single_days_fall_short_about_as_often_as_the_confidence_says():
    history = daily_history(noisy(50 * weekly(500), 0.15, seed=7))
    actual, flat, sold = replay(history, {"all": []}, 1, 0.9, 14)["all", 1]
    assert np.mean(flat > actual) > 0.2
    assert 0.05 < np.mean(sold > actual) < 0.13
