"""Parsers of plain settings. Each raises `ValueError` with what to write instead."""

import re
from collections.abc import Callable
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from urllib.parse import SplitResult, urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

DEFAULT_HOME = "~/.adlot"
MIN_TOKEN_LENGTH = 16
MAX_SECONDS = 3600

_HOST = re.compile(r"\.?[a-z0-9-]+(\.[a-z0-9-]+)*|\[[0-9a-f:.]+\]")
_DEFAULT_PORTS = {"http": 80, "https": 443}


def folder(text: str) -> Path:
    try:
        path = Path(text).expanduser().resolve()
        nearest = next(place for place in (path, *path.parents) if place.exists())
    except (OSError, RuntimeError) as error:
        raise ValueError(f"“{text}” cannot be used ({error}).") from None
    if not nearest.is_dir():
        raise ValueError(f"{nearest} is a file. Name a folder.")
    return path


def time_zone(text: str) -> str:
    try:
        ZoneInfo(text)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f"“{text}” is not a time zone. Write it like Europe/Berlin.") from None
    return text


def switch(text: str) -> bool:
    on, off = ("1", "true", "yes", "on"), ("0", "false", "no", "off")
    return one_of(*on, *off)(text) in on


def seconds(text: str) -> int:
    if not re.fullmatch("[0-9]{1,9}", text) or not 1 <= int(text) <= MAX_SECONDS:
        raise ValueError(f"“{text}” is not a number of seconds from 1 to {MAX_SECONDS}.")
    return int(text)


def one_of(*choices: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text.lower() not in choices:
            raise ValueError(f"“{text}” is not one of {', '.join(choices)}.")
        return text.lower()

    return parse


def address(text: str, schemes: tuple[str, ...], example: str) -> SplitResult:
    """Split a URL. The message leaves `text` out, because it may hold a password."""
    try:
        parts = urlsplit(text)
        if parts.scheme in schemes and parts.hostname and parts.port != 0:
            return parts
    except ValueError:
        pass
    raise ValueError(f"that is not a usable address. Write it like {example}")


def origin(text: str) -> str:
    """Scheme, host and port as a browser writes them in its Origin header."""
    if not text:
        return ""
    example = "https://adlot.example.com"
    parts = address(text.lower(), tuple(_DEFAULT_PORTS), example)
    if parts.path.strip("/") or parts.query or parts.fragment or parts.username is not None:
        raise ValueError(f"Adlot needs a host name of its own, with no path, like {example}")
    port = "" if parts.port in (None, _DEFAULT_PORTS[parts.scheme]) else f":{parts.port}"
    return f"{parts.scheme}://{_host(host_of(text))}{port}"


def apart(text: str, public: str) -> str:
    """An `origin` that shares no cookies with the `public` one, and loads wherever that does."""
    second = origin(text)
    if second and host_of(second) == host_of(public):
        raise ValueError("Ads' scripts run there, so it needs another host than ADLOT_PUBLIC_URL.")
    if second.startswith("http:") and public.startswith("https:"):
        raise ValueError("Pages on https block frames on http. Start it with https://.")
    return second


def host_of(url: str) -> str:
    return bracketed(urlsplit(url).hostname or "")


def bracketed(host: str) -> str:
    """`host` as it stands in a URL."""
    return f"[{host}]" if ":" in host else host


def hosts(text: str) -> list[str]:
    return [item if item == "*" else _host(item) for item in _items(text.lower())]


def networks(text: str) -> list[IPv4Network | IPv6Network]:
    try:
        return [ip_network(item, strict=False) for item in _items(text)]
    except ValueError:
        raise ValueError(
            f"“{text}” is not a list of IP addresses or networks, like 127.0.0.1,10.0.0.0/8."
        ) from None


def header_name(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9-]*", text):
        raise ValueError(f"“{text}” is not a header name. Write it like CF-IPCountry.")
    return text


def token(text: str) -> str:
    if text and not re.fullmatch(rf"[!-~]{{{MIN_TOKEN_LENGTH},}}", text):
        raise ValueError(f"use {MIN_TOKEN_LENGTH} or more ASCII characters, with no spaces.")
    return text


def _host(text: str) -> str:
    if not _HOST.fullmatch(text):
        raise ValueError(f"“{text}” is not a host name. Write it like adlot.example.com, in ASCII.")
    return text


def _items(text: str) -> list[str]:
    return text.replace(",", " ").split()
