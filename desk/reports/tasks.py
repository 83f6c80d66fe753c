from celery import shared_task

from desk.reports.digest import send_due


@shared_task
def send_daily_mail() -> None:
    """Run every few minutes, on any number of nodes: each recipient gets one message a day."""
    send_due()
