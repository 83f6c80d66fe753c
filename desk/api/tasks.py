from celery import shared_task

from desk.api.idempotency import forget_old_receipts


@shared_task
def clear_old_receipts() -> None:
    forget_old_receipts()
