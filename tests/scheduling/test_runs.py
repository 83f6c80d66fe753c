import pytest
from django.db.models import F

from campaigns.models import Contract
from engine.flow import SolverError
from inventory.booking.lifecycle import change_status
from scheduling import drafting, runs
from scheduling.models import Run, Schedule, ScheduleDay
from scheduling.runs import TakenOver, publish, publish_due, request_run
from scheduling.tasks import keep_schedule_current
from tests.factories import booked, day, deliver, traffic

pytestmark = pytest.mark.django_db


def due():
    return Run.objects.first().kind if publish_due() else None


def today():
    return Schedule.objects.first().days.first().table()


def test_what_is_due_and_when(time):
    traffic(2400)
    assert [due(), due()] == ["nightly", None]
    booked(first=0)
    assert [due(), due()] == ["replan", None]
    time.passes(minutes=5)
    assert [due(), due()] == ["refresh", None]
    time.passes(minutes=55)
    assert due() == "replan"
    traffic(1200)
    assert due() == "replan"
    time.passes(days=1)
    assert due() == "nightly"


def test_the_task_publishes_three_days(time):
    traffic(2400)
    keep_schedule_current()
    assert [d.date for d in Schedule.objects.get().days.all()] == [day(0), day(1), day(2)]


def test_a_schedule_of_one_day_has_the_same_today(time):
    traffic(2400)
    booked(10_000, 0, 9)
    (alone,) = publish_due(days=1).days.all()
    first = publish()[0].days.first()
    assert alone.table().quotas == pytest.approx(first.table().quotas)


def test_a_refresh_follows_the_counts_and_keeps_the_other_days(time):
    traffic(2400)
    contract = booked(10_000, 0, 9)
    first = publish_due()
    time.passes(minutes=30)
    deliver(contract, 400)
    second = publish_due()
    assert today().quotas == pytest.approx([1040 - 400], abs=2)
    assert today().supply.sum() == pytest.approx(2350)
    assert set(first.days.all()) & set(second.days.all()) == set(first.days.all()[1:])


@pytest.mark.parametrize("by_noon", [0, 520, 1040])
def test_a_new_plan_keeps_the_days_total_whenever_it_was_delivered(time, by_noon):
    traffic(24_000)
    contract = booked(10_000, 0, 9)
    time.passes(hours=12)
    deliver(contract, by_noon)
    publish()
    assert today().quotas == pytest.approx([1040 - by_noon], abs=3)


def test_a_long_contract_booked_at_noon_gets_half_a_day(time):
    traffic(24_000)
    time.passes(hours=12)
    booked(9500, 0, 9)
    publish()
    assert today().quotas == pytest.approx([520], abs=3)


def test_a_one_day_contract_booked_at_noon_gets_its_whole_goal(time):
    traffic(2400)
    time.passes(hours=12)
    booked(1200, 0, 0)
    publish_due()
    assert today().supply @ today().probabilities.toarray() == pytest.approx([1200])


def test_only_booked_contracts_are_scheduled_but_all_claims_are_kept(time):
    traffic(1000)
    early, paused = booked(5000, 0, 9), booked(5000, 5, 9)
    change_status(paused.pk, Contract.Status.PAUSED)
    publish_due()
    assert (today().contracts.tolist(), today().quotas.tolist()) == ([early.pk], [1000])


def test_a_failed_run_leaves_the_last_schedule_and_is_tried_again(time, monkeypatch):
    def fail(*_):
        raise SolverError("It ran out of memory.")

    traffic(1000)
    serving = publish_due()
    booked()
    with monkeypatch.context() as patch:
        patch.setattr(runs, "store_projections", fail)
        with pytest.raises(SolverError):
            publish_due()
    assert Schedule.objects.get() == serving
    assert ScheduleDay.objects.count() == 3
    assert (Run.objects.first().status, Run.objects.first().error) == (
        "failed",
        "It ran out of memory.",
    )
    assert due() is None
    time.passes(seconds=30)
    assert due() == "replan"


def during_the_plan(monkeypatch, action):
    plan_days = drafting.plan_days

    def interrupted(*arguments):
        monkeypatch.setattr(drafting, "plan_days", plan_days)
        action()
        return plan_days(*arguments)

    monkeypatch.setattr(drafting, "plan_days", interrupted)


def test_a_second_worker_waits_for_the_first(time, monkeypatch):
    second = []
    during_the_plan(monkeypatch, lambda: second.append(publish_due()))
    publish_due()
    assert (second, Schedule.objects.count()) == ([None], 1)


def test_a_run_that_went_silent_is_taken_over_and_cannot_publish(time, monkeypatch):
    during_the_plan(monkeypatch, lambda: (time.passes(minutes=2), publish_due()))
    with pytest.raises(TakenOver):
        publish_due()
    assert list(Run.objects.values_list("status", flat=True)) == ["published", "abandoned"]
    assert Schedule.objects.count() == 1


def test_a_long_outage_does_not_lengthen_later_leases(time):
    def killed_midway():
        Run.objects.create(kind="replan", status="running", started=time.now, updated=time.now)

    killed_midway()
    time.passes(days=1)
    assert due() == "nightly"
    killed_midway()
    time.passes(minutes=5)
    assert due() == "refresh"


def test_a_booking_made_during_a_run_gets_the_next_one(time, monkeypatch):
    traffic(1000)
    during_the_plan(monkeypatch, lambda: booked(first=0))
    assert [due(), due(), due()] == ["nightly", "replan", None]


def test_requests_wait_as_one_and_become_the_run(time):
    publish_due()
    request = request_run("ops")
    assert request_run("sales") == request
    schedule = publish_due()
    request.refresh_from_db()
    assert (request.status, request.progress, request.schedule_number) == (
        "published",
        100,
        schedule.pk,
    )


def test_old_schedules_are_pruned(time, monkeypatch):
    monkeypatch.setattr(runs, "KEPT_SCHEDULES", 2)
    traffic(1000)
    newest = [publish()[0] for _ in range(4)]
    assert list(Schedule.objects.all()) == newest[:1:-1]
    assert ScheduleDay.objects.count() == 6


def test_a_leap_in_the_ids_prunes_nothing(time):
    traffic(1000)
    publish()
    Run.objects.update(id=F("id") - 10**6)

    publish()

    assert Run.objects.count() == 2
