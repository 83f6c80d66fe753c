"""What an ad process and a desk process do from start to stop."""

import asyncio
import ctypes
import gc
import os
import platform
import resource
import signal
import socket
import sys
from dataclasses import replace
from threading import Event, Thread

import uvloop
from django.core.handlers.wsgi import WSGIHandler

from adlot.web.connection import Service
from adlot.web.limits import Limits
from adlot.web.port import serve_port
from adlot.web.relay import answer_relayed
from adlot.web.routes import Routes, longest_body
from serving.decision.background import Background
from serving.decision.server import AdServer

#: The event loop needs the GIL anew for each request. With Python's 5 ms, a thread that stores
#: events would let only 200 requests a second by.
_SWITCH_SECONDS = 0.0005
#: Where cores are short, ads come first.
_DESK_NICENESS = 5
_M_ARENA_MAX = -8
#: A connection can have an upload in a file and a line to a desk process.
_FILES_A_CONNECTION, _SPARE_FILES = 3, 64


def serve_ads(listening: socket.socket, desk: socket.socket) -> None:
    sys.setswitchinterval(_SWITCH_SECONDS)
    limits, server = with_enough_files(Limits()), AdServer()
    Background(server).start()
    gc.freeze()  # What is loaded by now stays, and need not be searched for cycles ever again.

    async def serve() -> None:
        stop = asyncio.Event()
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop.set)
        routes = Routes(server, desk, limits)
        await serve_port(listening, Service(routes.answer, longest_body, limits), stop)

    uvloop.run(serve())


def serve_desk(queue: socket.socket, threads: int) -> None:
    os.nice(_DESK_NICENESS)
    _share_one_heap()
    stop = Event()
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    arguments = queue, WSGIHandler(), stop
    pool = [Thread(target=answer_relayed, args=arguments) for _ in range(threads)]
    for thread in pool:
        thread.start()
    for thread in pool:
        thread.join()


def _share_one_heap() -> None:
    """Or glibc gives each thread its own, and each would keep the memory of its largest solve."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def with_enough_files(limits: Limits) -> Limits:
    """Raise the process's limit on open files, and take no more connections than that allows."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = max(soft, _FILES_A_CONNECTION * limits.connections + _SPARE_FILES)
    files = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    resource.setrlimit(resource.RLIMIT_NOFILE, (files, hard))
    room = (files - _SPARE_FILES) // _FILES_A_CONNECTION
    return replace(limits, connections=min(limits.connections, room))
