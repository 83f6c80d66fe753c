from celery import shared_task

from desk.imports.uploads import run_pending


@shared_task
def run_pending_imports() -> None:
    run_pending()
