"""What one machine runs: the web server, the workers with their beat, or both."""

import os
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass

from django.conf import settings
from django.db import connections

from adlot.celery import QUEUES
from adlot.processes.child import GRACE_SECONDS
from adlot.processes.listener import Listener
from adlot.processes.supervisor import Child, supervise


@dataclass(frozen=True)
class Web:
    listener: Listener
    workers: int = 2
    threads: int = 8


def run(web: Web | None, with_workers: bool, announce: Callable[[], None]) -> None:
    """Run until told to stop. `announce` is called once, as soon as the web server answers."""
    children = [_web_server(web)] if web else []
    if with_workers:
        _empty_file_queue()
        children += [_child(f"{queue} worker", "worker", queue) for queue in QUEUES]
        children.append(_child("beat", "beat"))
    connections.close_all()
    announced = False

    def announce_once() -> None:
        nonlocal announced
        if not announced and (web is None or web.listener.answers()):
            announced = True
            announce()

    supervise(children, GRACE_SECONDS, announce_once)


def _web_server(web: Web) -> Child:
    place = web.listener
    hosts = ",".join([*settings.ALLOWED_HOSTS, place.host])
    arguments = place.ip, place.port, web.workers, web.threads
    return _child("web server", "web", *arguments, ADLOT_ALLOWED_HOSTS=hosts)


def _child(name: str, *arguments: object, **variables: str) -> Child:
    # -P keeps the working directory off the path, where a folder could shadow a package.
    command = [sys.executable, "-P", "-m", "adlot.processes.child", *map(str, arguments)]
    path = filter(None, [str(settings.PACKAGE.parent), os.environ.get("PYTHONPATH")])
    # Each process solves small problems alone, so a pool of BLAS threads would only spin.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(path)}
    return Child(name, command, environment | variables)


def _empty_file_queue() -> None:
    """Messages from an earlier run are of no use: beat sends every task again at start-up."""
    if not settings.REDIS_URL:
        shutil.rmtree(settings.ADLOT_QUEUE_FOLDER, ignore_errors=True)
        settings.ADLOT_QUEUE_FOLDER.mkdir(mode=0o700, parents=True, exist_ok=True)
