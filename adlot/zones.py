"""Pages and the API show and read times in the site's zone."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from campaigns import clock
from campaigns.zones import follow_chosen_zone

View = Callable[[HttpRequest], HttpResponse]

#: The other routes must answer without the database. The ad server follows the zone by itself.
_PREFIXES = ("/admin/", "/api/", "/reports/")


def site_zone(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith(_PREFIXES):
            follow_chosen_zone()
        with timezone.override(clock.zone()):
            return get_response(request)

    return middleware
