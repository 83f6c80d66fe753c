"""The page for a request that Django rejects."""

from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.views import defaults


def explain(request: HttpRequest, exception: Exception) -> HttpResponse:
    """The response to a bad request, which names the setting if the host is unknown.

    An unknown host is the first thing a new operator meets, and Django only says "400".
    """
    if isinstance(exception, DisallowedHost):
        return HttpResponseBadRequest(
            "This site is not set up for that host name. "
            "Set ADLOT_PUBLIC_URL, or add the name to ADLOT_ALLOWED_HOSTS.\n",
            content_type="text/plain",
        )
    return defaults.bad_request(request, exception)
