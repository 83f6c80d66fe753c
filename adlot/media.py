"""Serving uploaded creatives, and nothing else that is in storage."""

from pathlib import PurePath

from django.core.files.storage import default_storage
from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

_TYPES = {
    ".gif": "image/gif",
    ".jpeg": "image/jpeg",
    ".jpg": "image/jpeg",
    ".png": "image/png",
    ".webp": "image/webp",
}


@require_safe
def creative_image(_request: HttpRequest, name: str) -> HttpResponse:
    content_type = _TYPES.get(PurePath(name).suffix)
    if content_type is None:
        raise Http404
    try:
        with default_storage.open(f"creatives/{name}") as file:
            content = file.read()
    except FileNotFoundError:
        raise Http404 from None
    headers = {
        # Every upload gets a new name, so a name's content never changes.
        "Cache-Control": "public, max-age=31536000, immutable",
        "Cross-Origin-Resource-Policy": "cross-origin",
    }
    return HttpResponse(content, content_type, headers=headers)
