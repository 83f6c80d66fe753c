"""How long the web server waits, and how much it holds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """Times are in seconds, and all amounts are for one ad process."""

    #: Between requests. Proxies let go after 60 s, and must be the first to.
    idle: float = 75
    #: From a request's first byte to the end of its headers.
    head: float = 10
    #: How far a body, sent or received, may fall behind `slowest` bytes a second.
    stall: float = 30
    slowest: int = 1024
    #: For a refused client to read why, and for the last answers at a stop.
    parting: float = 5
    #: For the database or the storage, on the few ad requests that need them.
    lookup: float = 3
    #: For a free thread of a desk process, and then for its answer.
    desk_queue: float = 30
    desk_answer: float = 600
    #: How often the times are checked.
    tick: float = 1

    head_bytes: int = 64 * 2**10
    #: Of unfinished uploads and unsent answers together, the largest aside.
    held_bytes: int = 512 * 2**20
    connections: int = 10_000
