"""One client's connection: its requests answered in turn, and its time limits."""

import asyncio
import logging
from collections import OrderedDict
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from http import HTTPStatus
from http.client import responses
from typing import cast

from adlot.web.limits import Limits
from adlot.web.reader import IN_MEMORY, BodyTooLong, Reader, Request
from serving.http.incoming import BadRequest, Environ
from serving.http.replies import JSON, Headers, Reply, error_reply

logger = logging.getLogger(__name__)


@dataclass
class Service:
    """What the connections of one process share."""

    #: The reply to a request, at once or later.
    answer: Callable[[Environ], Reply | Awaitable[Reply]]
    #: By path.
    longest_body: Callable[[str], int]
    limits: Limits
    #: The one that has been quiet for longest comes first.
    connections: OrderedDict["Connection", None] = field(default_factory=OrderedDict)
    date: str = ""
    stopping: bool = False


class Stage(Enum):
    IDLE = auto()
    HEAD = auto()
    BODY = auto()
    WORKING = auto()
    SENDING = auto()
    REFUSED = auto()


class Connection(asyncio.Protocol):
    def __init__(self, service: Service) -> None:
        self._service, self._loop = service, asyncio.get_running_loop()
        #: The seconds that the client has left to get on with the present stage.
        self.patience = service.limits.idle
        self._work: asyncio.Task[None] | asyncio.Handle | None = None
        #: Whether `_work` is given up when the client hangs up.
        self._abortable = False
        #: What to answer last, and then read no more.
        self._fault: Exception | None = None
        self._refused = self._client_done = self._congested = self._paused = False
        self._answered = self._written = self._worked_on = 0
        self._last_seen = Stage.IDLE, 0, 0

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        service = self._service
        own, peer = (transport.get_extra_info(end) or ("", 0) for end in ("sockname", "peername"))
        addresses = {
            "SERVER_NAME": f"[{own[0]}]" if ":" in own[0] else own[0],
            "SERVER_PORT": str(own[1]),
            "REMOTE_ADDR": peer[0],
            "wsgi.url_scheme": "http",
        }
        self._reader = Reader(addresses, service.limits.head_bytes, service.longest_body)
        service.connections[self] = None
        if len(service.connections) > service.limits.connections:
            next(each for each in service.connections if each._work is None).abort()

    def connection_lost(self, _: Exception | None) -> None:
        self._service.connections.pop(self, None)
        self._reader.close()
        if self._work and self._abortable:
            self._work.cancel()

    def data_received(self, data: bytes) -> None:
        if self._fault is None:
            self._service.connections.move_to_end(self)
            try:
                self._reader.feed(data)
            except (BadRequest, BodyTooLong, OSError) as fault:
                self._fault = fault
            self._go_on()

    def eof_received(self) -> bool:
        """A client that has no more to send may still be waiting for its answers.

        That looks the same as hanging up, so a GET says by `Adlot-Abortable` that it never does so.
        """
        self._client_done = True
        self._go_on()
        return not (self._work and self._abortable)

    def pause_writing(self) -> None:
        self._congested = True

    def resume_writing(self) -> None:
        self._congested = False
        self._go_on()

    def abort(self) -> None:
        self._service.connections.pop(self, None)
        self._transport.abort()

    def close_if_idle(self) -> None:
        if self._stage() is Stage.IDLE:
            self._transport.close()

    def held_bytes(self) -> int:
        return self._reader.received + self._worked_on + self._transport.get_write_buffer_size()

    def time_passes(self, seconds: float) -> None:
        """Spend the client's patience, and end the connection when there is none left.

        Each stage of each request starts afresh. Bytes of a body win time back.
        """
        limits, stage = self._service.limits, self._stage()
        moved = self._reader.received + self._written - self._transport.get_write_buffer_size()
        allowed = {Stage.IDLE: limits.idle, Stage.HEAD: limits.head, Stage.REFUSED: limits.parting}
        most = allowed.get(stage, limits.stall)
        before, self._last_seen = self._last_seen, (stage, self._answered, moved)
        if stage is Stage.WORKING or before[:2] != (stage, self._answered):
            self.patience = most
            return
        self.patience = min(most, self.patience - seconds + (moved - before[2]) / limits.slowest)
        if self.patience > 0:
            return
        if stage in (Stage.HEAD, Stage.BODY):
            self._fault = BadRequest("The request came too slowly.", HTTPStatus.REQUEST_TIMEOUT)
            self._go_on()
        elif stage is Stage.IDLE:
            self._transport.close()
        else:
            self.abort()

    def _stage(self) -> Stage:
        if self._transport.get_write_buffer_size():
            return Stage.SENDING
        if self._work:
            return Stage.WORKING
        if self._refused:
            return Stage.REFUSED
        if self._reader.in_body:
            return Stage.BODY
        return Stage.HEAD if self._reader.in_head else Stage.IDLE

    def _go_on(self) -> None:
        """Answer what can be answered. While requests have to wait, read no further ones."""
        reader, transport = self._reader, self._transport
        while not (self._work or self._congested or transport.is_closing()):
            if reader.requests:
                self._answer(reader.requests.popleft())
            elif self._fault and not self._refused:
                self._refuse(self._fault)
            else:
                if self._client_done:
                    transport.close()
                elif reader.expects and not self._refused:
                    reader.expects = False
                    transport.write(b"HTTP/1.1 100 Continue\r\n\r\n")
                break
        if self._paused != bool(reader.requests) and not transport.is_closing():
            self._paused = not self._paused
            (transport.pause_reading if self._paused else transport.resume_reading)()

    def _refuse(self, fault: Exception) -> None:
        self._refused = True
        self._reader.close()
        if isinstance(fault, BodyTooLong):
            self._answer(Request(fault.environ, keep_alive=False))
            return
        if isinstance(fault, BadRequest):
            reply = error_reply(fault.status, str(fault))
        else:
            logger.error("Cannot keep an upload in a temporary file: %s", fault)
            reply = error_reply(503, "Adlot has no room for this upload. Try again later.")
        self._send(Request({"REQUEST_METHOD": ""}, keep_alive=False), reply)

    def _answer(self, request: Request) -> None:
        try:
            reply = self._service.answer(request.environ)
        except Exception:
            reply = _failure(request)
        if isinstance(reply, Reply):
            # Sent after the other requests of this turn of the loop, since writes in a row cost
            # less. A client that sends many requests ahead also gets only one a turn.
            self._work, self._abortable = self._loop.call_soon(self._finish, request, reply), False
        else:
            self._work = self._loop.create_task(self._answer_later(request, reply))
            self._abortable = _is_abortable(request.environ)

    async def _answer_later(self, request: Request, reply: Awaitable[Reply]) -> None:
        self._worked_on = 0 if self._refused else int(request.environ["CONTENT_LENGTH"])
        try:
            ready = await reply
        except Exception:
            ready = _failure(request)
        self._finish(request, ready)

    def _finish(self, request: Request, reply: Reply) -> None:
        try:
            self._send(request, reply)
        except ValueError:
            self._send(request, _failure(request))
        self._work, self._worked_on = None, 0
        self._go_on()

    def _send(self, request: Request, reply: Reply) -> None:
        transport, (environ, keep_alive) = self._transport, request
        if transport.is_closing():
            return
        keep_alive &= not self._service.stopping
        is_head = environ["REQUEST_METHOD"] == "HEAD"
        head = _head(reply, is_head, keep_alive, self._service.date)
        body = b"" if is_head or reply.status in (204, 304) else reply.body
        self._answered += 1
        self._written += len(head) + len(body)
        if len(body) <= IN_MEMORY:
            transport.write(head + body)
        else:
            transport.writelines([head, body])
        if self._refused:
            # Closing on a client that is still sending would reset it before it has read this.
            transport.write_eof()
        elif not keep_alive:
            transport.close()


def _failure(request: Request) -> Reply:
    """Logs the present exception, with too little of the path to give away a secret in it."""
    logger.exception("Cannot answer a request for %.16s…", request.environ["PATH_INFO"])
    return error_reply(500, "Adlot has failed. Its log has the cause.")


def _is_abortable(environ: Environ) -> bool:
    return environ["REQUEST_METHOD"] == "GET" and "HTTP_ADLOT_ABORTABLE" in environ


def _lines(headers: Headers) -> str:
    lines = "".join([f"{name}: {value}\r\n" for name, value in headers])
    if not lines.count("\r") == lines.count("\n") == len(headers):
        raise ValueError("A header has a line break in it.")
    return lines


#: Of nearly every answer.
_JSON_LINES = _lines(JSON)


def _head(reply: Reply, is_head: bool, keep_alive: bool, date: str) -> bytes:
    """The status line and the headers. Only the answer to a HEAD may state its own length."""
    status, headers, body = reply
    lines = _JSON_LINES if headers is JSON else _lines(headers)
    if status not in (204, 304) and not (is_head and "Content-Length" in dict(headers)):
        lines += f"Content-Length: {len(body)}\r\n"
    return (
        f"HTTP/1.1 {int(status)} {responses.get(status, '')}\r\n{lines}Date: {date}\r\n"
        f"Connection: {'keep-alive' if keep_alive else 'close'}\r\n\r\n"
    ).encode("latin-1")
