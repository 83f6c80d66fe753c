"""Periodic and idempotent, so that a task which is lost or run twice does no harm."""

from celery import shared_task

from serving.events import pruning, rollup


@shared_task
def roll_up() -> None:
    rollup.roll_up()


@shared_task
def prune() -> None:
    pruning.prune()
