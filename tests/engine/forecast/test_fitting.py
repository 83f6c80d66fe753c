import io
from dataclasses import asdict

import numpy as np
import pytest

from benchmarks.forecast_sites import FIRST_DAY, daily_history, segmented_site
from engine.forecast import Forecast, History, NoHistory, fit
from tests.engine.forecast.histories import following, joined, weekly


def ragged_history(seed):
    """Rows of every length, size and layout, with no sense to them."""
    rng = np.random.default_rng(seed)
    rows, days = rng.choice([1, 2, 10, 300, 3000]), rng.choice([1, 3, 20, 100, 900, 5000])
    attributes = np.unique(rng.integers(-1, 3, (rng.integers(1, 20), rng.integers(1, 4))), axis=0)
    attributes[:, 0] += 1
    hours = rng.choice(rng.choice([1, 1, 6, 24], 2), rows)
    views = rng.lognormal(rng.uniform(-1, 22), rng.uniform(0, 4), rows).round()
    return History(
        FIRST_DAY + rng.integers(0, days, rows),
        rng.integers(0, 24 // hours) * hours,
        hours,
        rng.integers(0, len(attributes), rows),
        views * (rng.random(rows) < rng.choice([0, 0.3, 1, 1])),
        attributes,
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(50))
def test_any_history_gives_usable_numbers(seed):
    history = ragged_history(seed)
    forecast = fit(history, FIRST_DAY + 5000, [0.5, 0.9, 0.99][seed % 3])
    days = forecast.last_day + np.arange(-10, 800, 3)
    expected, share = forecast.expected(days), forecast.sellable_share(days)
    assert expected.shape == share.shape == (len(days), len(history.attributes))
    assert ((expected >= 0) & (expected <= 1000 * history.views.sum())).all()
    assert ((share >= 0) & (share <= 1)).all()
    assert (forecast.hour_shares >= 0).all()
    assert forecast.hour_shares.sum(axis=1) == pytest.approx(1)


def test_a_stored_forecast_is_rebuilt_from_its_fields():
    forecast = fit(daily_history(*segmented_site((2, 3, 2), 60, 0)), FIRST_DAY + 60)
    file = io.BytesIO()
    np.savez(file, **asdict(forecast))
    file.seek(0)
    rebuilt = Forecast(**{k: v if v.ndim else v.item() for k, v in np.load(file).items()})
    days = FIRST_DAY + np.arange(60, 90)
    assert (rebuilt.expected(days) == forecast.expected(days)).all()
    assert (rebuilt.sellable_share(days) == forecast.sellable_share(days)).all()
    assert (rebuilt.days_known, rebuilt.last_day) == (60, FIRST_DAY + 59)
    assert rebuilt.expected(days[:0]).shape == rebuilt.sellable_share(days[:0]).shape == (0, 12)


def test_rows_from_the_as_of_day_on_are_not_seen():
    views = np.concatenate([weekly(56), 9 * weekly(56)])
    assert np.array_equal(
        following(daily_history(views), 56), following(daily_history(views[:56]), 56)
    )


def test_rows_with_the_same_key_add_up():
    half = daily_history(np.full(28, 500.0))
    assert following(joined(half, half), 28)[0] == pytest.approx(1000)


def test_no_earlier_row_is_no_history():
    with pytest.raises(NoHistory, match="no traffic history"):
        fit(daily_history(weekly(28)), FIRST_DAY)
