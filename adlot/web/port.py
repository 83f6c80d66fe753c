"""Serving a listening socket until told to stop, within the limits on time and room."""

import asyncio
import socket
from contextlib import suppress
from email.utils import formatdate

from adlot.processes.listener import BACKLOG
from adlot.web.connection import Connection, Service


async def serve_port(listening: socket.socket, service: Service, stop: asyncio.Event) -> None:
    """After `stop`, requests that have begun still get their answers, if they are quick."""
    limits, loop = service.limits, asyncio.get_running_loop()
    service.date = formatdate(usegmt=True)
    server = await loop.create_server(lambda: Connection(service), sock=listening, backlog=BACKLOG)
    while not stop.is_set():
        with suppress(TimeoutError):
            await asyncio.wait_for(stop.wait(), limits.tick)
        service.date = formatdate(usegmt=True)
        for connection in list(service.connections):
            connection.time_passes(limits.tick)
        _make_room(service)

    server.close()
    service.stopping, deadline = True, loop.time() + limits.parting
    while service.connections and loop.time() < deadline:
        for connection in list(service.connections):
            connection.close_if_idle()
        await asyncio.sleep(0.02)
    for connection in list(service.connections):
        connection.abort()


def _make_room(service: Service) -> None:
    """Drop the slowest clients while too many bytes are held for them."""
    held = {each: size for each in service.connections if (size := each.held_bytes())}
    excess = sum(held.values()) - max(held.values(), default=0) - service.limits.held_bytes
    for connection in sorted(held, key=lambda each: each.patience):
        if excess <= 0:
            break
        excess -= held[connection]
        connection.abort()
