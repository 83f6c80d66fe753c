"""The key that signs sessions and tracking tokens."""

import secrets
from pathlib import Path
from tempfile import NamedTemporaryFile

from adlot.durability import write_through

FILE = "secret"
MIN_LENGTH = 50


def generate() -> str:
    return secrets.token_urlsafe(48)


def resolve(given: str, home: Path) -> str:
    """The key that was given, else the one stored in `home`, else nothing."""
    if given:
        return _strong(given, "the key")
    try:
        return _strong((home / FILE).read_text("utf-8").strip(), f"the key in {home / FILE}")
    except FileNotFoundError:
        return ""
    except OSError as error:
        raise ValueError(f"unset, and {home / FILE} cannot be read ({error.strerror}).") from None


def store(key: str, home: Path) -> None:
    """Write the whole key or none of it, readable by its owner alone."""
    with NamedTemporaryFile(dir=home, prefix=f".{FILE}-", delete=False) as file:
        file.write(f"{key}\n".encode())
    write_through(Path(file.name))
    Path(file.name).replace(home / FILE)
    write_through(home)


def _strong(key: str, what: str) -> str:
    if len(key) < MIN_LENGTH or len(set(key)) < 5:
        raise ValueError(f"{what} is too weak. Use {MIN_LENGTH} or more random characters.")
    return key
