"""One process of `serve`: `python -m adlot.processes.child web|worker|beat ARGUMENTS`."""

import logging
import os
import signal
import sys
import threading
import time
import warnings
from importlib import import_module

from django.conf import settings

#: How long a process may take to finish its work before it is killed.
GRACE_SECONDS = 8


def web(host: str, port: str, workers: str, threads: str) -> None:
    from granian import Granian
    from granian.constants import Interfaces
    from granian.log import LogLevels

    Granian(
        "adlot.wsgi:application",
        address=host,
        port=int(port),
        interface=Interfaces.WSGI,
        workers=int(workers),
        blocking_threads=int(threads),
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
    from celery.signals import setup_logging

    # Any receiver keeps Celery from replacing the logging that Django has set up.
    setup_logging.connect(lambda **_: None, weak=False)
    # Its advice is to pass an option that `serve` does not have; messages are JSON, not pickle.
    warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    import_module("adlot.celery").app.start(["--quiet", *arguments])


def _stop_when_orphaned() -> None:
    """The supervisor holds our standard input open, so it ends even if that is killed outright."""
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os.killpg(os.getpid(), signal.SIGKILL)


def main(role: str, *arguments: str) -> None:
    logging.captureWarnings(True)
    threading.Thread(target=_stop_when_orphaned, daemon=True).start()
    if role == "web":
        web(*arguments)
    elif role == "worker":
        worker(*arguments)
    else:
        beat()


if __name__ == "__main__":
    main(*sys.argv[1:])
