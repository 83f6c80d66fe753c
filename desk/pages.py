"""Admin pages that are not a model's list or form."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, cast

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.template.response import TemplateResponse

View = Callable[..., HttpResponseBase]


def staff_page(*permissions: str) -> Callable[[View], View]:
    """Send strangers to the login page, and refuse staff who lack any of `permissions`."""

    def protect(view: View) -> View:
        @wraps(view)
        def permitted(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not request.user.has_perms(permissions):
                raise PermissionDenied
            return view(request, *args, **kwargs)

        return cast(View, admin.site.admin_view(cast(Any, permitted)))

    return protect


def render_page(
    request: HttpRequest,
    template: str,
    title: str,
    context: Mapping[str, Any] | None = None,
    status: int = 200,
) -> TemplateResponse:
    """Draw a template that extends desk/page.html, with the menu around it."""
    request.current_app = admin.site.name
    full = {**admin.site.each_context(request), "title": title, **(context or {})}
    return TemplateResponse(request, template, full, status=status)


def parse_id(text: str | None) -> int | None:
    """The id in an address, if the database could hold it."""
    return int(text) if text and text.isdecimal() and len(text) < 19 else None
