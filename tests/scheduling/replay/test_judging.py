"""The made-up site, the audience and hindsight, on numbers that can be worked out by hand."""

from datetime import UTC, date, datetime

import numpy as np
import pytest

from campaigns.models import Preferences
from scheduling.replay.audience import Audience
from scheduling.replay.click_rates import attributes
from scheduling.replay.deals import Deals, Outage
from scheduling.replay.hindsight import best_possible
from scheduling.replay.site import REALISTIC_SITE as SITE
from scheduling.replay.steps import PageView, steps
from scheduling.replay.world import ReplayWorld, Scenario

DAYPARTS = Preferences().dayparts


def kind_of(device, *placements):
    """The news page that asks for these placements."""
    wanted = [{"placement": name, "section": "news", "device": device} for name in placements]
    return next(k for k in SITE.kinds if [SITE.segments[r.segment] for r in k.requests] == wanted)


PHONE_FRONT = kind_of("mobile", "top", "sidebar", "feed")
DESKTOP_FRONT = kind_of("desktop", "top", "sidebar", "feed")


def one_day(kind, **scenario):
    """Ten page views an hour."""
    views = np.zeros((1, 24, len(SITE.kinds)), dtype=np.int64)
    views[..., SITE.kinds.index(kind)] = 10
    scenario = Scenario(days=1, site="realistic", **scenario)
    return ReplayWorld(scenario, date(2024, 1, 1), np.zeros((0, 24)), True, views)


def everywhere(count, once=(), outages=()):
    """Contracts of 2,000 impressions."""
    cells = np.ones((len(DAYPARTS.names), len(SITE.segments), count))
    goals, days = np.full(count, 2000), np.ones((count, 1), bool)
    return Deals(
        list(range(count)), goals, days, cells > 0, cells / 50, 1, frozenset(once), outages
    )


def test_a_fifth_of_the_pages_ask_for_nothing_and_analytics_counts_them():
    assert SITE.kind_shares.sum() == pytest.approx(1)
    assert sum(kind.share for kind in SITE.kinds if not kind.calls) == pytest.approx(0.2)
    top = [values["placement"] == "top" for values in SITE.segments]
    assert SITE.kind_shares @ SITE.analytics @ top == pytest.approx(1)


@pytest.mark.parametrize(
    ("world", "deals", "impressions"),
    [
        (one_day(DESKTOP_FRONT), everywhere(1), 3 * 240),
        (one_day(DESKTOP_FRONT), everywhere(1, once=[0]), 240),
        (one_day(DESKTOP_FRONT), everywhere(7, once=range(7)), 5 * 240),
        (one_day(PHONE_FRONT), everywhere(7), 2 * 240),
        (one_day(PHONE_FRONT, beacon_loss=0.2), everywhere(1), 2 * 192),
        (one_day(PHONE_FRONT), everywhere(1, outages=[Outage(0, range(3, 8), False)]), 2 * 190),
        (one_day(kind_of("desktop")), everywhere(1), 0),
    ],
)
def test_hindsight_counts_what_could_really_show(world, deals, impressions):
    assert best_possible(world, deals, DAYPARTS) * deals.goals.sum() == pytest.approx(impressions)


def test_hindsight_can_leave_out_what_a_break_on_the_last_day_cost():
    world = one_day(PHONE_FRONT)
    deals = everywhere(3, outages=[Outage(0, range(3, 8), False), Outage(1, range(8), True)])
    got = np.where(deals.break_on_last_day, 0, deals.goals)

    assert deals.break_on_last_day.tolist() == [True, False, False]
    best = best_possible(world, deals, DAYPARTS, got) * deals.goals.sum()
    assert best == pytest.approx(2 * 240)


def test_the_audience_counts_a_repeat_on_one_page_of_a_contract_sold_once_a_page():
    audience = Audience(one_day(PHONE_FRONT), everywhere(2, once=[0]), np.random.default_rng(0))
    for contracts in (0, 1, 1), (0, None, None), (1, 0, 0):
        page = PageView(datetime(2024, 1, 1, tzinfo=UTC), 0, 0, PHONE_FRONT)
        for request, contract in zip(PHONE_FRONT.requests, contracts, strict=True):
            audience.react(page, request, contract)
    assert audience.repeats == 1
    assert audience.expected_clicks == pytest.approx(5 / 50)


def test_a_hidden_slot_and_a_broken_creative_confirm_nothing():
    deals = everywhere(1, outages=[Outage(0, range(6, 12), late=False)])
    audience = Audience(one_day(PHONE_FRONT), deals, np.random.default_rng(0))
    pages = [PageView(datetime(2024, 1, 1, h, tzinfo=UTC), h, 0, PHONE_FRONT) for h in (5, 6)]
    seen = [[audience.react(p, r, 0).confirmed for r in PHONE_FRONT.requests] for p in pages]
    assert seen == [[True, False, True], [False, False, False]]


@pytest.mark.parametrize("minutes", [20, 180])
def test_every_page_view_comes_once_and_within_its_step(minutes):
    day = list(steps(one_day(PHONE_FRONT, step=minutes), DAYPARTS, np.random.default_rng(0)))
    assert sum(len(step.pages) for step in day) == sum(step.views.sum() for step in day) == 240
    assert all(s.start <= page.at < s.start + s.length for s in day for page in s.pages)
    assert all(page.hour == page.at.hour for step in day for page in step.pages)


def test_click_rates_by_attribute_have_a_part_that_all_contracts_share():
    rng = np.random.default_rng(0)
    rates = np.array([attributes(SITE, 4, 40, rng) for _ in range(50)])
    assert rates.mean() == pytest.approx(0.003)
    by_placement = np.log(rates).reshape(50, 4, len(SITE.slots), -1).mean(axis=(1, 3))
    assert np.sqrt(by_placement.var(axis=1, ddof=1).mean()) == pytest.approx(0.5, rel=0.15)
