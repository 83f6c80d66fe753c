import json
from dataclasses import replace
from datetime import date, timedelta
from io import StringIO

import numpy as np
import pytest
from django.core.management import CommandError, call_command

from campaigns.models import Contract, Placement
from engine.forecast import History
from scheduling.replay.deals import Deals
from scheduling.replay.scoring import ReplayScore
from scheduling.replay.site import REALISTIC_SITE, SITES
from scheduling.replay.world import ReplayWorld, Scenario

pytestmark = pytest.mark.slow

FIRST = date(2024, 1, 1)


@pytest.fixture
def steady(tmp_path):
    path = tmp_path / "traffic.csv"
    rows = (f"{FIRST + timedelta(days=n)},50000\n" for n in range(60))
    path.write_text("date,pageviews\n" + "".join(rows))
    return path


def replayed(path, options):
    out = StringIO()
    call_command("replay", path, *options.split(), "--json", stdout=out)
    return json.loads(out.getvalue())


@pytest.mark.django_db
def test_a_sold_out_book_is_delivered_in_a_closed_loop_that_leaves_the_site_alone(steady):
    size = "--days 2 --contracts 6 --daily-views 1500 --step 180"
    outcome = replayed(steady, f"{size} --beacon-loss 0.15 --site simple --measured-days 0")
    assert outcome["contracts"] >= 4
    assert outcome["sold"] > 0.7
    assert outcome["adlot"]["delivered"] > 0.98
    assert outcome["adlot"]["overshoot"] <= 0.01
    assert outcome["adlot"]["clicks"] > 0
    assert min(outcome[name]["delivered"] for name in ("lottery", "remaining_by_days")) > 0.5
    assert not Contract.objects.exists()
    assert not Placement.objects.exists()


@pytest.mark.django_db
def test_a_realistic_site_serves_late_and_broken_creatives_without_repeats(steady, monkeypatch):
    faulty = replace(REALISTIC_SITE, late_creatives=0.4, broken_creatives=0.4)
    monkeypatch.setitem(SITES, "realistic", faulty)
    size = "--days 1 --contracts 6 --appetite 0.4 --daily-views 1000 --step 180"
    outcome = replayed(steady, f"{size} --measured-days 1 --click-rates attributes")
    assert outcome["once_per_page_contracts"] >= 2
    assert min(outcome["late_creatives"], outcome["broken_creatives"]) >= 1
    assert outcome["best_possible"] > outcome["adlot"]["delivered"] > 0.8
    for name in "adlot", "lottery", "remaining_by_days":
        assert outcome[name]["repeats"] == 0
        assert outcome[name]["expected_clicks"] > 0


@pytest.mark.django_db
def test_a_file_must_hold_the_days_and_their_history(steady):
    with pytest.raises(CommandError, match="needs those days and 28 before them"):
        call_command("replay", steady, "--days", "40")


def test_a_missing_hour_has_visitors_and_stays_unknown_to_the_forecast():
    day, hour = np.divmod(np.setdiff1d(np.arange(30 * 24), [5, 29 * 24 + 5]), 24)
    ones = np.ones_like(day)
    history = History(FIRST.toordinal() + day, hour, ones, 0 * ones, 1e6 * ones, np.zeros((1, 1)))
    scenario = Scenario(days=1, daily_views=240_000, traffic=1.2)
    world = ReplayWorld.of(history, scenario, np.random.default_rng(0))
    assert world.views[0].sum(axis=1) == pytest.approx([12_000] * 24, rel=0.05)
    assert np.argwhere(np.isnan(world.past)).tolist() == [[0, 5]]


def test_an_overshoot_does_not_hide_a_shortfall():
    nothing = np.zeros((1, 1, 2))
    deals = Deals([1, 2], np.array([100, 100]), np.ones((2, 2), bool), nothing, nothing, 1)
    score = ReplayScore.of(deals, np.array([[55, 55], [10, 70]]), 19, np.array([True, True]))
    assert (score.delivered, score.smoothness, score.click_rate) == (0.9, 0.5, 0.1)
    assert score.overshoot == pytest.approx(0.1)
