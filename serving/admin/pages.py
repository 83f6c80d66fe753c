"""The frame that serving's pages share."""

from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple

from django.contrib import admin
from django.contrib.auth.decorators import permission_required
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse


class AdminPage(NamedTuple):
    template: str
    title: str
    context: dict[str, Any]


def admin_page(
    permission: str,
) -> Callable[[Callable[[HttpRequest], AdminPage | HttpResponse]], Any]:
    """Make a view a page for staff with `permission`.

    An `AdminPage` is drawn with the admin's menu around it.
    """

    def decorate(view: Callable[[HttpRequest], AdminPage | HttpResponse]) -> Any:
        @wraps(view)
        def draw(request: HttpRequest) -> HttpResponse:
            page = view(request)
            if not isinstance(page, AdminPage):
                return page
            request.current_app = admin.site.name
            context = admin.site.each_context(request) | {"title": page.title} | page.context
            return TemplateResponse(request, f"serving/{page.template}", context)

        return admin.site.admin_view(permission_required(permission, raise_exception=True)(draw))

    return decorate
