"""What each child of `serve` does."""

import logging
import os
import warnings
from dataclasses import dataclass
from typing import Any

from celery.signals import before_task_publish, setup_logging, task_postrun, task_prerun
from django.conf import settings
from granian import Granian
from granian.constants import Interfaces
from granian.log import LogLevels

from adlot.celery import IDLE_LIMIT, app
from adlot.processes.deadline import Deadline
from adlot.processes.listener import Listener
from adlot.processes.supervisor import GRACE_SECONDS


@dataclass(frozen=True)
class WebServerOptions:
    listener: Listener
    workers: int = 2
    threads: int = 8


def web_server(web: WebServerOptions) -> None:
    # Granian's workers inherit the settings where it forks, and read them anew where it spawns.
    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, web.listener.host]
    os.environ["ADLOT_ALLOWED_HOSTS"] = ",".join(settings.ALLOWED_HOSTS)
    logging.captureWarnings(True)
    Granian(
        "adlot.wsgi:application",
        address=web.listener.ip,
        port=web.listener.port,
        interface=Interfaces.WSGI,
        workers=web.workers,
        blocking_threads=web.threads,
        websockets=False,
        respawn_failed_workers=True,
        respawn_interval=0.5,
        workers_kill_timeout=GRACE_SECONDS - 3,
        log_level=LogLevels.error,
        log_dictconfig=settings.LOGGING,
    ).serve()


def worker(queue: str, deadline: Deadline | None = None) -> None:
    watched = deadline or Deadline()

    def working(task: Any, **_: object) -> None:
        limit, _soft = task.request.timelimit or (None, None)
        watched.allow(limit or IDLE_LIMIT, f"running {task.name}")

    def waiting(**_: object) -> None:
        watched.allow(IDLE_LIMIT, "waiting for a task")

    task_prerun.connect(working, weak=False)
    task_postrun.connect(waiting, weak=False)
    waiting()
    lone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    name = f"{queue}-{os.getpid()}@%h"
    _celery("worker", "--pool=solo", "--concurrency=1", "--queues", queue, "-n", name, *lone)


def beat(deadline: Deadline | None = None) -> None:
    watched = deadline or Deadline()

    def sending(**_: object) -> None:
        watched.allow(IDLE_LIMIT, "unable to send a task")

    before_task_publish.connect(sending, weak=False)
    sending()
    _celery("beat", "--scheduler=celery.beat:Scheduler")


def _celery(*arguments: str) -> None:
    # Any receiver keeps Celery from replacing the logging that Django has set up.
    setup_logging.connect(lambda **_: None, weak=False)
    # Its advice is to pass an option that `serve` does not have; messages are JSON, not pickle.
    warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")
    logging.captureWarnings(True)
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    app.start(["--quiet", *arguments])
