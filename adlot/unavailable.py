"""Pages do not wait long for the database, and say why when they give up."""

import logging
from collections.abc import Callable

from django.db import OperationalError
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

from campaigns.timeouts import PAGE, explain, limited

logger = logging.getLogger(__name__)


class DatabaseTimeoutMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with limited(PAGE):
            return self._get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, OperationalError):
            return None
        logger.error("The database failed a page: %s", " ".join(str(error).split()))
        # Without the request, whose user would be read from the database.
        page = render_to_string("503.html", {"explanation": explain(error)})
        return HttpResponse(page, status=503, headers={"Retry-After": "5"})
