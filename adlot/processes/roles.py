"""What each child of `serve` does."""

import logging
import os
import socket
import warnings
from dataclasses import dataclass
from functools import partial
from typing import Any

import django
from celery.signals import before_task_publish, setup_logging, task_postrun, task_prerun
from django.conf import settings

from adlot.celery import IDLE_LIMIT, app
from adlot.processes.deadline import Deadline
from adlot.processes.listener import Listener
from adlot.processes.supervisor import Part, supervise


@dataclass(frozen=True)
class WebServerOptions:
    listener: Listener
    workers: int = 2
    threads: int = 8


def web_server(web: WebServerOptions) -> None:
    """Open the port, and keep the ad processes and the desk processes running."""
    # Its processes inherit the settings where they are forked, and read them anew where spawned.
    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, web.listener.host]
    os.environ["ADLOT_ALLOWED_HOSTS"] = ",".join(settings.ALLOWED_HOSTS)
    # These outlive any one process, so requests wait in them while it is replaced.
    port, (to_desk, from_ads) = web.listener.open(), socket.socketpair(type=socket.SOCK_DGRAM)
    jobs = {
        "ad process": partial(_ad_process, port, to_desk),
        "desk process": partial(_desk_process, from_ads, web.threads),
    }
    parts = [Part(name, job) for name, job in jobs.items() for _ in range(web.workers)]
    supervise(parts, on_tick=lambda: None)


def _ad_process(port: socket.socket, to_desk: socket.socket) -> None:
    _set_up()
    from adlot.web.processes import serve_ads

    serve_ads(port, to_desk)


def _desk_process(from_ads: socket.socket, threads: int) -> None:
    _set_up()
    from adlot.web.processes import serve_desk

    serve_desk(from_ads, threads)


def _set_up() -> None:
    """A spawned process cannot import models before this."""
    django.setup()
    logging.captureWarnings(True)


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
