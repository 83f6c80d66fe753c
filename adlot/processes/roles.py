"""What each child of `serve` does."""

import logging
import os
import warnings
from dataclasses import dataclass

from celery.signals import setup_logging
from django.conf import settings
from granian import Granian
from granian.constants import Interfaces
from granian.log import LogLevels

from adlot.celery import app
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


def worker(queue: str) -> None:
    lone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    name = f"{queue}-{os.getpid()}@%h"
    _celery("worker", "--pool=solo", "--concurrency=1", "--queues", queue, "-n", name, *lone)


def beat() -> None:
    _celery("beat", "--scheduler=celery.beat:Scheduler")


def _celery(*arguments: str) -> None:
    # Any receiver keeps Celery from replacing the logging that Django has set up.
    setup_logging.connect(lambda **_: None, weak=False)
    # Its advice is to pass an option that `serve` does not have; messages are JSON, not pickle.
    warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")
    logging.captureWarnings(True)
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    app.start(["--quiet", *arguments])
