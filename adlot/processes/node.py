"""What one machine runs: the web server, the workers with their beat, or both."""

import gc
import shutil
from collections.abc import Callable
from functools import partial

from django.conf import settings
from django.db import connections

from adlot.celery import QUEUES
from adlot.installation import prepare_home
from adlot.occupancy import shared
from adlot.processes import roles
from adlot.processes.deadline import Deadline
from adlot.processes.supervisor import Child, supervise


def run(
    web: roles.WebServerOptions | None, with_workers: bool, announce: Callable[[], None]
) -> None:
    """Run until told to stop. `announce` is called once, as soon as the web server answers."""
    prepare_home()
    children = [Child("web server", partial(roles.web_server, web))] if web else []
    if with_workers:
        _empty_file_queue()
        children += [_watched(f"{queue} worker", partial(roles.worker, queue)) for queue in QUEUES]
        children.append(_watched("beat", roles.beat))
    connections.close_all()  # A connection must not be shared with a forked child.
    gc.freeze()  # Or a child's collector would write to, and so copy, every page that it shares.
    announced = False

    def announce_once() -> None:
        nonlocal announced
        if not announced and (web is None or web.listener.answers()):
            announced = True
            announce()

    with shared(settings.ADLOT_HOME):
        supervise(children, announce_once)


def _watched(name: str, job: Callable[[Deadline], None]) -> Child:
    deadline = Deadline()
    return Child(name, partial(job, deadline), deadline)


def _empty_file_queue() -> None:
    """Drop an earlier run's messages: beat sends every task again at start-up."""
    if not settings.REDIS_URL:
        shutil.rmtree(settings.ADLOT_QUEUE_FOLDER, ignore_errors=True)
        settings.ADLOT_QUEUE_FOLDER.mkdir(mode=0o700, parents=True, exist_ok=True)
