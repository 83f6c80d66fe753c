"""Carries an image or a bundle over a refused form, because a browser empties its file inputs."""

from datetime import timedelta
from pathlib import PurePath
from uuid import uuid4

from django.core import signing
from django.core.files.base import ContentFile, File
from django.core.files.storage import default_storage

from campaigns import clock

_FOLDER = "creatives"
_PREFIX = "kept-"
_KEPT_FOR = timedelta(days=2)
_SALT = "desk.kept_images"


def keep(upload: "File[bytes]") -> str:
    """Store a valid image for a day or two, and return the ticket that fetches it."""
    _clear_old()
    upload.seek(0)
    suffix = PurePath(upload.name or "").suffix.lower()
    name = f"{_FOLDER}/{_PREFIX}{clock.today()}-{uuid4().hex}{suffix}"
    return ticket_for(default_storage.save(name, ContentFile(upload.read())))


def ticket_for(name: str) -> str:
    """A ticket for an image that is in storage already, as a copied contract needs."""
    return signing.dumps(name, salt=_SALT)


def address(ticket: str) -> str:
    name = name_of(ticket)
    return default_storage.url(name) if name else ""


def fetch(ticket: str) -> "File[bytes] | None":
    """The image as a new upload, if the ticket is ours and the image is still there."""
    name = name_of(ticket)
    if not name or not default_storage.exists(name):
        return None
    with default_storage.open(name) as file:
        return ContentFile(file.read(), PurePath(name).name)


def name_of(ticket: str) -> str:
    """The file's name in storage; "" if the ticket is not ours."""
    try:
        return str(signing.loads(ticket, salt=_SALT))
    except signing.BadSignature:
        return ""


def _clear_old() -> None:
    try:
        _, names = default_storage.listdir(_FOLDER)
    except FileNotFoundError:
        return
    newest_to_go = f"{_PREFIX}{clock.today() - _KEPT_FOR}-~"
    for name in names:
        if name.startswith(_PREFIX) and name < newest_to_go:
            default_storage.delete(f"{_FOLDER}/{name}")
