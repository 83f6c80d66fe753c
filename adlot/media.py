"""Uploaded images, for a web server other than that of `serve`."""

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from serving.http.images import image
from serving.http.views import as_response


@require_safe
def creative_image(_request: HttpRequest, name: str) -> HttpResponse:
    return as_response(image(name))
