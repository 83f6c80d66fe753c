from datetime import timedelta

import pytest

from campaigns import clock
from campaigns.models import Contract
from desk.dashboards.attention import concerns, schedule_notices, traffic_notices
from inventory.forecast.loading import load_outlook
from scheduling.models import Run
from scheduling.pacing import pacings
from scheduling.runs import publish, request_run
from serving.models import Progress
from tests.factories import booked, deliver, history, text_ad, traffic

pytestmark = pytest.mark.usefixtures("monday")


def flagged():
    now = clock.now()
    found = concerns(pacings(Contract.objects.claiming(now), now))
    return {c.key: {flag.contract.name: flag.detail for flag in c.flags} for c in found}


def notices():
    return [notice.key for notice in schedule_notices(clock.now())]


def run(status, minutes_ago, **fields):
    then = clock.now() - timedelta(minutes=minutes_ago)
    Run.objects.create(kind="refresh", status=status, started=then, updated=then, **fields)


def test_when_traffic_falls_the_less_important_contract_is_flagged():
    traffic(1000)
    booked(5000, name="Major", importance=2)
    booked(5000, name="Minor")
    publish()
    assert flagged() == {}
    traffic(800)
    publish()
    assert flagged() == {"at-risk": {"Minor": "May miss 2,000 of 5,000 impressions by 13 May 2027"}}


def test_a_missing_creative_is_flagged_once_the_start_is_near():
    traffic(1000)
    booked(name="Running", first=-5, creatives=[])
    booked(name="Switched off", creatives=[text_ad(active=False)])
    booked(name="Far off", first=15, last=20, creatives=[])
    booked(name="Draft", status="draft", creatives=[])
    assert flagged() == {
        "no-creative": {
            "Running": "Started on 28 April 2027",
            "Switched off": "Starts on 4 May 2027",
        }
    }


def test_only_running_contracts_are_behind():
    traffic(1000)
    flight = {"first": -5, "last": 4, "created": clock.now() - timedelta(days=9)}
    deliver(booked(1000, name="Slow", **flight), 100, on=-1)
    booked(1000, name="Paused", status="paused", **flight)
    assert flagged() == {"behind": {"Slow": "420 impressions behind the plan; ends on 7 May 2027"}}


def test_holds_are_flagged_soonest_first_until_they_lapse(monday):
    traffic(1000)
    for hours in 73, 72, 2:
        booked(name=f"{hours} h", status="held", hold_until=clock.now() + timedelta(hours=hours))
    assert list(flagged()["holds"]) == ["2 h", "72 h"]
    monday.shift(timedelta(hours=2))
    assert list(flagged()["holds"]) == ["72 h", "73 h"]


def test_silence_means_stopped_workers_and_then_a_stale_schedule(monday):
    assert notices() == ["workers"]
    publish()
    monday.shift(timedelta(minutes=15))
    assert notices() == []
    monday.shift(timedelta(minutes=1))
    assert notices() == ["workers"]
    monday.shift(timedelta(minutes=15))
    assert notices() == ["workers", "stale"]


def test_a_request_that_nobody_takes_up_shows_it_sooner(monday):
    publish()
    request_run("someone")
    monday.shift(timedelta(minutes=2))
    assert notices() == []
    monday.shift(timedelta(seconds=1))
    assert notices() == ["workers"]


def test_late_counts_are_noticed_though_schedules_are_made(monday):
    Progress.objects.create(caught_up=clock.now())
    monday.shift(timedelta(minutes=5))
    publish()
    assert notices() == []
    monday.shift(timedelta(seconds=1))
    assert notices() == ["counts"]


def test_a_request_may_wait_behind_a_long_run():
    run("running", 6)
    run("waiting", 5)
    assert notices() == []


def test_a_failure_is_shown_until_a_run_succeeds():
    run("failed", 1, error="The disk is full.")
    run("running", 0)
    assert [notice.detail for notice in schedule_notices(clock.now())] == ["The disk is full."]
    publish()
    assert notices() == []


@pytest.mark.parametrize(
    ("days", "words"),
    [(range(-3, 0), "only 3 days"), (range(-60, -30), "ends on"), (range(-630, -600), "too old")],
)
def test_thin_or_old_traffic_is_named(days, words):
    history(100, days)
    (notice,) = traffic_notices(load_outlook())
    assert words in notice.detail


def test_good_traffic_and_no_traffic_raise_no_notice():
    assert traffic_notices(load_outlook()) == []
    history(100)
    assert traffic_notices(load_outlook()) == []
