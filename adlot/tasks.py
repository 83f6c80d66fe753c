from celery import shared_task
from celery.signals import task_prerun
from django.core.management import call_command
from django.utils import timezone

from campaigns import clock
from campaigns.zones import follow_chosen_zone


@task_prerun.connect
def _enter_site_zone(**_: object) -> None:
    follow_chosen_zone()
    timezone.activate(clock.zone())


@shared_task
def clear_expired_sessions() -> None:
    call_command("clearsessions")
