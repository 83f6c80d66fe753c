"""Uploaded images, and nothing else that is in storage."""

import re

from django.core.files.storage import default_storage

from serving.http.replies import FOR_EVER, PUBLIC, STORAGE_DOWN, Reply, error_reply
from serving.waiting import Resource, StorageTimeout, about_to_use

PREFIX = "/media/creatives/"

_TYPES = {
    "gif": "image/gif",
    "jpeg": "image/jpeg",
    "jpg": "image/jpeg",
    "png": "image/png",
    "webp": "image/webp",
}
_NAME = re.compile(rf"[\w-]{{1,80}}\.({'|'.join(_TYPES)})", re.ASCII)
_MISSING = error_reply(404, "There is no such image.")


def image(name: str) -> Reply:
    if not (named := _NAME.fullmatch(name)):
        return _MISSING
    try:
        about_to_use(Resource.STORAGE)
        with default_storage.open(f"creatives/{name}") as file:
            content = file.read()
    except FileNotFoundError:
        return _MISSING
    except StorageTimeout:
        return STORAGE_DOWN
    return Reply(200, (*PUBLIC, FOR_EVER, ("Content-Type", _TYPES[named[1]])), content)
