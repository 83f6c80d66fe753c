"""Parsers of the settings that name a database, broker, mail server or file store."""

import json
from dataclasses import dataclass
from email.utils import parseaddr
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import dj_database_url

from adlot.config.values import address, host_of

SQLITE_FILE = "adlot.sqlite3"
DATABASE_TIMEOUT = "40"


def database(url: str, home: Path, timeout: int = int(DATABASE_TIMEOUT)) -> dict[str, Any]:
    settings = _postgresql(url) if url else _sqlite(home / SQLITE_FILE, timeout)
    return settings | {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}


def _sqlite(file: Path, timeout: int) -> dict[str, Any]:
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": str(file),
        "OPTIONS": {
            # A transaction that began as a reader cannot wait for the write lock; it fails.
            "transaction_mode": "IMMEDIATE",
            "timeout": timeout,
            # With less than FULL, a power cut can undo a booking that was confirmed.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; "
            f"PRAGMA journal_size_limit={64 * 2**20}",
        },
    }


def _postgresql(url: str) -> dict[str, Any]:
    try:
        settings: dict[str, Any] = dict(dj_database_url.parse(url))
    except ValueError:
        settings = {}
    if settings.get("ENGINE") != "django.db.backends.postgresql" or not settings["NAME"]:
        raise ValueError(
            "write it like postgres://user:password@host:5432/adlot, with special characters "
            "percent-encoded, or leave it unset for SQLite."
        )
    settings["OPTIONS"] = {"connect_timeout": 5} | settings.get("OPTIONS", {})
    return settings | {"ENGINE": "campaigns.postgresql"}


def redis_url(text: str) -> str:
    example = "redis://localhost:6379/0"
    if text:
        number = address(text, ("redis", "rediss"), example).path.strip("/")
        if number and not number.isdecimal():
            raise ValueError(f"the part after the host is a database number, as in {example}")
    return text


@dataclass(frozen=True)
class MailServer:
    host: str = ""
    port: int = 25
    user: str = ""
    password: str = ""
    starttls: bool = False
    tls: bool = False


def mail_server(text: str) -> MailServer:
    if not text:
        return MailServer()
    ports = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}
    parts = address(text, tuple(ports), "smtp+starttls://user:password@mail.example.com")
    return MailServer(
        host=parts.hostname or "",
        port=parts.port or ports[parts.scheme],
        user=unquote(parts.username or ""),
        password=unquote(parts.password or ""),
        starttls=parts.scheme == "smtp+starttls",
        tls=parts.scheme == "smtps",
    )


def usual_sender(public_url: str) -> str:
    """`adlot@` the public host, or at localhost if that is missing or an IPv6 address.

    Newer Pythons reject a bracketed IPv6 address after the @.
    """
    host = host_of(public_url)
    return f"adlot@{host if host and ':' not in host else 'localhost'}"


def mail_address(text: str) -> str:
    name, _, domain = parseaddr(text)[1].partition("@")
    if not (name and domain and text.isprintable()):
        raise ValueError(f"“{text}” is not an e-mail address. Write it like ads@example.com.")
    return text


def storage_backend(text: str) -> str:
    module = text.rpartition(".")[0]
    try:
        found = bool(module and find_spec(module))
    except (ImportError, ValueError):
        found = False
    if not found:
        raise ValueError(
            f"“{text}” is not installed. Name a Django storage class, "
            "like storages.backends.s3.S3Storage."
        )
    return text


def storage_options(text: str) -> dict[str, Any]:
    try:
        options = json.loads(text)
    except ValueError:
        options = None
    if not isinstance(options, dict):
        raise ValueError('write a JSON object, like {"bucket_name": "ads"}.')
    return options
