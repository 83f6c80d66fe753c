"""Turns the bytes of one connection into whole requests. llhttp does the parsing."""

from collections import deque
from collections.abc import Callable
from functools import lru_cache
from http import HTTPStatus
from io import BytesIO
from string import printable
from tempfile import TemporaryFile
from typing import IO, NamedTuple
from urllib.parse import quote, unquote

from httptools import HttpParserCallbackError, HttpParserError, HttpParserUpgrade, HttpRequestParser

from serving.http.incoming import BadRequest, Environ

#: A longer body goes to a temporary file.
IN_MEMORY = 64 * 2**10


class Request(NamedTuple):
    #: As in WSGI. The body is all there, and its length is stated.
    environ: Environ
    keep_alive: bool


class BodyTooLong(Exception):
    """A request without its body. Whoever answers it refuses it for its stated length."""

    def __init__(self, environ: Environ) -> None:
        self.environ = environ


class Reader:
    """`feed` adds to `requests`. The `on_` methods are the parser's to call."""

    def __init__(
        self, addresses: Environ, head_bytes: int, longest_body: Callable[[str], int]
    ) -> None:
        self.requests: deque[Request] = deque()
        #: Whether a request has begun and is not whole, and how much of its body has come.
        self.in_head = self.in_body = False
        self.received = 0
        #: Whether the client waits to be asked for the body.
        self.expects = False
        self._addresses, self._head_bytes, self._longest_body = addresses, head_bytes, longest_body
        self._parser = HttpRequestParser(self)
        self._environ: Environ = {}
        self._target = b""
        self._body: IO[bytes] = BytesIO()
        self._longest = 0
        #: The bytes since the parser last finished anything.
        self._buffered = 0

    def feed(self, data: bytes) -> None:
        """Raises `BadRequest`, `BodyTooLong` or a disk's `OSError`, and cannot go on after that."""
        if not (self.in_head or self.in_body or data.isascii()):
            # curl leaves the accents in a query as they are typed, which llhttp would refuse.
            line, end, rest = data.partition(b"\n")
            data = quote(line, printable).encode() + end + rest
        while data:
            self._buffered += len(data)
            try:
                self._parser.feed_data(data)
                break
            except HttpParserUpgrade as upgrade:
                data = self._without_upgrade() + data[upgrade.args[0] :]
                self._parser = HttpRequestParser(self)
            except HttpParserCallbackError as error:
                raise error.__context__ or error from None
            except HttpParserError as error:
                raise BadRequest(f"This is not an HTTP/1 request: {error}.") from None
        if self._buffered > self._head_bytes:
            raise self._head_too_long()

    def close(self) -> None:
        """Let go of the bodies that nobody will read."""
        if self.in_body:
            self._body.close()
        while self.requests:
            self.requests.pop().environ["wsgi.input"].close()

    def on_message_begin(self) -> None:
        self._environ, self._target, self.in_head = self._addresses.copy(), b"", True

    def on_url(self, part: bytes) -> None:
        self._target += part

    def on_header(self, name: bytes, value: bytes) -> None:
        # A header after the body has passed no proxy's checks.
        if self.in_head and (key := _key(name)):
            text = value.rstrip().decode("latin-1")
            if key in self._environ:
                text = self._environ[key] + ("; " if key == "HTTP_COOKIE" else ",") + text
            self._environ[key] = text

    def on_headers_complete(self) -> None:
        environ, target = self._environ, self._target.decode("latin-1")
        most = self._head_bytes
        if self._buffered > most and len(target) + sum(map(len, environ.values())) > most:
            raise self._head_too_long()
        path, _, environ["QUERY_STRING"] = target.partition("?")
        if not path.startswith("/"):
            path = "/" + path.partition("://")[2].partition("/")[2]
        environ["PATH_INFO"] = unquote(path, "latin-1") if "%" in path else path
        environ["REQUEST_METHOD"] = self._parser.get_method().decode()
        environ["SERVER_PROTOCOL"] = "HTTP/" + self._parser.get_http_version()
        self.in_head, self.in_body, self._buffered = False, True, 0
        self._body, self._longest = BytesIO(), self._longest_body(environ["PATH_INFO"])
        self.expects = "HTTP_EXPECT" in environ and environ["SERVER_PROTOCOL"] == "HTTP/1.1"
        if "CONTENT_LENGTH" in environ:
            self._check_length(int(environ["CONTENT_LENGTH"].lstrip("0") or 0))

    def on_body(self, part: bytes) -> None:
        before, self._buffered = self.received, 0
        self.received += len(part)
        self._check_length(self.received)
        if before <= IN_MEMORY < self.received:
            self._body.seek(0)
            start, self._body = self._body.read(), TemporaryFile()  # noqa: SIM115
            self._body.write(start)
        self._body.write(part)

    def on_message_complete(self) -> None:
        if not self._parser.should_upgrade():
            self._body.seek(0)
            environ = self._with_body(self._body, self.received)
            self.requests.append(Request(environ, self._parser.should_keep_alive()))
        self.in_body = self.expects = False
        self.received = self._buffered = 0

    def _with_body(self, body: IO[bytes], length: int) -> Environ:
        environ = self._environ
        environ.pop("HTTP_TRANSFER_ENCODING", None)
        environ["wsgi.input"], environ["CONTENT_LENGTH"] = body, str(length)
        return environ

    def _check_length(self, length: int) -> None:
        if length > self._longest:
            raise BodyTooLong(self._with_body(BytesIO(), length))

    def _head_too_long(self) -> BadRequest:
        return BadRequest(
            f"The address and the headers can have at most {self._head_bytes:,} bytes.",
            HTTPStatus.REQUEST_HEADER_FIELDS_TOO_LARGE,
        )

    def _without_upgrade(self) -> bytes:
        """The request's head, to be read again without the header that makes llhttp skip the body.

        Java's HTTP client and `curl --http2` send it.
        """
        environ = self._environ
        if environ.pop("HTTP_UPGRADE", None) is None:
            raise BadRequest("Adlot is not a proxy.")
        target = self._target.decode("latin-1")
        lines = [f"{environ['REQUEST_METHOD']} {target} {environ['SERVER_PROTOCOL']}"]
        lines += [
            f"{key.removeprefix('HTTP_').replace('_', '-')}: {value}"
            for key, value in environ.items()
            if key.startswith(("HTTP_", "CONTENT_"))
        ]
        return "\r\n".join([*lines, "", ""]).encode("latin-1")


@lru_cache(maxsize=256)
def _key(name: bytes) -> str:
    """A header's key in the environment; "" if it has an underscore and could pass for another."""
    if b"_" in name:
        return ""
    key = name.decode("latin-1").upper().replace("-", "_")
    return key if key in ("CONTENT_LENGTH", "CONTENT_TYPE") else f"HTTP_{key}"
