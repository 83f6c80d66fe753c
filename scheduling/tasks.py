"""Periodic and idempotent, so that a task which is lost or run twice does no harm."""

from celery import shared_task

from inventory.booking.lifecycle import complete_ended
from inventory.traffic import merge_old_hours
from inventory.traffic.layouts import forget_old_layouts
from inventory.traffic.visits import forget_old_visits
from scheduling.runs import TakenOver, publish_due


@shared_task
def keep_schedule_current() -> None:
    """Run every few seconds: publishes nightly, after any booking, and every five minutes."""
    try:
        publish_due()
    except TakenOver:
        return


@shared_task
def tidy_up() -> None:
    complete_ended()
    merge_old_hours()
    forget_old_layouts()
    forget_old_visits()
