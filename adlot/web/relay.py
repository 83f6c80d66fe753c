"""How a request gets from an ad process to a thread of a desk process, and its answer back.

The queue between them is a pair of datagram sockets, so it has no address that another program
could reach. For each request, an ad process puts a new socket in it. The thread that takes the
socket says so with one byte, and only then gets the request: one that was given up on is never
carried out. The request and the answer are each a line of JSON followed by the body. An ad
process that stops waiting closes the socket, which a view can see through `CLIENT_LEFT`.
"""

import asyncio
import json
import logging
import os
import socket
import sys
from contextlib import suppress
from functools import partial
from tempfile import SpooledTemporaryFile
from threading import Event
from typing import IO, Any
from wsgiref.types import WSGIApplication

from adlot.web.limits import Limits
from adlot.web.reader import IN_MEMORY
from campaigns.abandoning import CLIENT_LEFT
from serving.http.incoming import Environ
from serving.http.replies import Headers, Reply

logger = logging.getLogger(__name__)

_PART = 256 * 2**10
_POLL_SECONDS = 0.3
_CONSTANT = {
    "SCRIPT_NAME": "",
    "wsgi.version": (1, 0),
    "wsgi.multithread": True,
    "wsgi.multiprocess": True,
    "wsgi.run_once": False,
}


def plain_reply(status: int, message: str, *headers: tuple[str, str]) -> Reply:
    kind = ("Content-Type", "text/plain; charset=utf-8")
    return Reply(status, (kind, ("Cache-Control", "no-store"), *headers), f"{message}\n".encode())


_BUSY = plain_reply(503, "Adlot is busy, and has done nothing. Try again.", ("Retry-After", "5"))
_UNSURE = "Check whether your change was saved before you try again."


async def relay(queue: socket.socket, environ: Environ, limits: Limits) -> Reply:
    """The answer of a desk process."""
    loop, taken = asyncio.get_running_loop(), False
    try:
        with environ.pop("wsgi.input") as body, _enqueue(queue) as line:
            async with asyncio.timeout(limits.desk_queue):
                taken = bool(await loop.sock_recv(line, 1))
            async with asyncio.timeout(limits.desk_answer):
                await _send(line, environ, body)
                return await _receive(line)
    except OSError as error:
        if not taken:
            return _BUSY
        if isinstance(error, TimeoutError):
            return plain_reply(504, f"Adlot has taken too long. {_UNSURE}")
        return plain_reply(502, f"Adlot was interrupted. {_UNSURE}")


def _enqueue(queue: socket.socket) -> socket.socket:
    ours, theirs = socket.socketpair()
    ours.setblocking(False)
    queue.setblocking(False)
    with theirs:
        try:
            socket.send_fds(queue, [b"?"], [theirs.fileno()])
        except OSError:
            ours.close()
            raise
    return ours


async def _send(line: socket.socket, environ: Environ, body: IO[bytes]) -> None:
    loop, length = asyncio.get_running_loop(), body.seek(0, os.SEEK_END)
    body.seek(0)
    await loop.sock_sendall(line, json.dumps([environ, length]).encode() + b"\n")
    while part := body.read(_PART):
        await loop.sock_sendall(line, part)
        await asyncio.sleep(0)  # Or a quick reader of a long body would keep the ads waiting.


async def _receive(line: socket.socket) -> Reply:
    loop, content = asyncio.get_running_loop(), bytearray()
    while part := await loop.sock_recv(line, _PART):
        content += part
    if (end := content.find(b"\n") + 1) > 0:
        status, headers, length = json.loads(content[:end])
        del content[:end]
        if len(content) == length:
            return Reply(status, headers, bytes(content))
    raise ConnectionResetError


def answer_relayed(queue: socket.socket, application: WSGIApplication, stop: Event) -> None:
    """What a thread of a desk process does, until `stop` is set and nothing waits."""
    # With a time limit, Python needs the GIL between seeing a message and taking it. So a process
    # inside a solver leaves new requests to the others.
    queue.settimeout(_POLL_SECONDS)
    while True:
        try:
            _, files, _, _ = socket.recv_fds(queue, 1, 1)
        except TimeoutError:
            if stop.is_set():
                return
            continue
        try:
            with suppress(ConnectionError), socket.socket(fileno=files[0]) as line:
                _answer(line, application)
        except Exception:
            logger.exception("Cannot answer a request.")


def _answer(line: socket.socket, application: WSGIApplication) -> None:
    line.sendall(b"!")
    with line.makefile("rb") as incoming, SpooledTemporaryFile(IN_MEMORY) as body:
        if not (head := incoming.readline()).endswith(b"\n"):
            return
        environ, length = json.loads(head)
        _copy(incoming, body, length)
        environ |= _CONSTANT | {"wsgi.input": body, "wsgi.errors": sys.stderr}
        environ[CLIENT_LEFT] = partial(_is_closed, line)
        status, headers, content = _call(application, environ)
    line.sendall(json.dumps([status, headers, len(content)]).encode() + b"\n")
    line.sendall(content)


def _is_closed(line: socket.socket) -> bool:
    try:
        return not line.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT)
    except BlockingIOError:
        return False


def _copy(source: IO[bytes], target: IO[bytes], length: int) -> None:
    while length:
        if not (part := source.read(min(length, _PART))):
            raise ConnectionResetError
        length -= target.write(part)
    target.seek(0)


def _call(application: WSGIApplication, environ: Environ) -> Reply:
    started: list[tuple[str, Headers]] = []
    parts: list[bytes] = []

    def start_response(status: str, headers: Headers, *_: Any) -> Any:
        started.append((status, headers))
        return parts.append

    result = application(environ, start_response)
    try:
        parts.extend(result)
    finally:
        if hasattr(result, "close"):
            result.close()
    (status, headers), content = started[-1], b"".join(parts)
    if environ["REQUEST_METHOD"] != "HEAD":
        headers = [header for header in headers if header[0].lower() != "content-length"]
    return Reply(int(status[:3]), headers, content)
