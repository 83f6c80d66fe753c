import numpy as np
import pytest

from benchmarks.forecast_sites import FIRST_DAY, daily_history, daily_views, segmented_site
from engine.forecast import Backtest, NoHistory, Score, backtest, backtesting, fit
from tests.engine.forecast.histories import weekly


def test_scores():
    actual, expected, sellable = np.array([[100.0, 100], [120, 90], [110, 80]])
    result = Backtest(np.arange(2), actual, expected, sellable, np.array([150.0, 150]))
    assert result.adlot == Score(error=0.15, short=0.5, sold=0.9)
    assert result.baseline == Score(error=0.5, short=1, sold=1)


def test_each_window_is_what_the_forecast_said_at_the_time():
    views, attributes = segmented_site((2, 3), 100, 0)
    history = daily_history(views, attributes)
    result = backtest(history)
    assert (result.first_day - FIRST_DAY).tolist() == [35, 42, 49, 56, 63, 70]
    for index, start in enumerate(result.first_day - FIRST_DAY):
        forecast, days = fit(history, FIRST_DAY + start - 7), FIRST_DAY + start + np.arange(28)
        expected = forecast.expected(days)
        sellable = expected * forecast.broad_share(days)
        assert result.expected[index] == pytest.approx(expected.sum())
        assert result.sellable[index] == pytest.approx(sellable.sum(), rel=0.001)
        assert result.actual[index] == views[start : start + 28].sum()
        assert result.four_week_mean[index] == pytest.approx(views[start - 35 : start - 7].sum())


def test_shorter_flights_cover_the_first_week_of_each_window():
    views = daily_views("steady", 100, 0)
    result = backtest(daily_history(views))
    weeks, days = result.shorter
    assert (result.days, weeks.days, days.days) == (28, 7, 1)
    assert weeks.first_day.tolist() == result.first_day.tolist()
    assert (days.first_day - FIRST_DAY).tolist() == list(range(35, 77))
    assert days.actual.tolist() == views[35:77].tolist()
    assert weeks.expected.sum() == pytest.approx(days.expected.sum())
    assert days.sellable.sum() < 0.99 * weeks.sellable.sum()
    assert backtest(daily_history(views), window=7).sellable[:6] == pytest.approx(weeks.sellable)


def test_fewer_full_fits_give_nearly_the_same_scores(monkeypatch):
    history = daily_history(*segmented_site((1, 4, 2), 200, 0))
    exact = backtest(history).adlot
    monkeypatch.setattr(backtesting, "FULL_FIT_BUDGET", 0)
    quick = backtest(history).adlot
    assert quick.error == exact.error
    assert quick.sold == pytest.approx(exact.sold, abs=0.015)


def test_missing_days_are_not_shortfalls():
    views = 100 * weekly(200)
    views[70:75] = views[120:150] = np.nan
    result = backtest(daily_history(views))
    for flights in (result, *result.shorter):
        assert flights.actual.all()
        assert flights.adlot.short == 0
        assert flights.adlot.error < 0.005


def test_a_placement_that_stops_is_a_shortfall():
    views = weekly(140)[:, None] * [10, 10]
    views[100:, 1] = np.nan
    assert backtest(daily_history(views, np.array([[0], [1]]))).adlot.short > 0.3


@pytest.mark.parametrize("kind", ["declining", "wandering", "viral"])
def test_it_falls_short_less_often_than_the_four_week_mean(kind):
    result = backtest(daily_history(daily_views(kind, 400, 0)))
    assert result.adlot.short < result.baseline.short / 2


@pytest.mark.parametrize("days", [1, 62])
def test_a_short_history_is_refused(days):
    with pytest.raises(NoHistory, match="at least 63 days"):
        backtest(daily_history(weekly(days)))
