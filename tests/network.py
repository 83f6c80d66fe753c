"""A relay on loopback that stands for the network between a node and a service, and can fail."""

import socket
from contextlib import contextmanager, suppress
from threading import Event, Thread
from urllib.parse import urlsplit

_USUAL_PORTS = {"postgres": 5432, "postgresql": 5432, "redis": 6379}


class Relay:
    """`url` leads to the same service as the one that it is given."""

    def __init__(self, url):
        parts = urlsplit(url)
        self._service = parts.hostname, parts.port or _USUAL_PORTS[parts.scheme]
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        login = "".join(parts.netloc.rpartition("@")[:2])
        self.url = parts._replace(netloc=f"{login}127.0.0.1:{self.port}").geturl()
        self._flowing = Event()
        self._flowing.set()
        self._sockets, self._lost = [self._listener], set()

    def __enter__(self):
        Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._flowing.set()
        for each in self._sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    @contextmanager
    def frozen(self):
        """As when the service is stopped with SIGSTOP: connections are taken, and nothing comes."""
        self._flowing.clear()
        try:
            yield
        finally:
            self._flowing.set()

    def lose_connections(self):
        """As after a failover: those that are open never hear again, not even that they ended."""
        self._lost.update(self._sockets)

    def _accept(self):
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                far = socket.create_connection(self._service)
                self._sockets += near, far
                for ends in (near, far), (far, near):
                    ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, target):
        with suppress(OSError):
            while data := source.recv(2**16):
                self._flowing.wait()
                if source not in self._lost:
                    target.sendall(data)
        if source not in self._lost:
            with suppress(OSError):
                target.shutdown(socket.SHUT_RDWR)
