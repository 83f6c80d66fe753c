"""The API asks for the same permissions as the admin."""

from typing import TYPE_CHECKING

from rest_framework.exceptions import PermissionDenied
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from desk.api.models import Token

if TYPE_CHECKING:
    from rest_framework.views import APIView

_VERBS = {"create": "add", "destroy": "delete"}


class RolePermissions(BasePermission):
    """Lets a user do through the API what their role may do in the admin.

    A view names its model in `subject`. Writing answers with the object, so it needs `view`.
    A view whose writes are to another model names their permission in `write_permission`.
    """

    def has_permission(self, request: Request, view: "APIView") -> bool:
        if not request.user.is_authenticated:
            return False
        if request.method not in view.allowed_methods or not (subject := view.subject):  # type: ignore[attr-defined]
            return True  # It is about to get 405, or it is the list of addresses.
        app, model = subject.split(".")
        require(request, f"{app}.view_{model}")
        if request.method not in SAFE_METHODS:
            if isinstance(request.auth, Token) and request.auth.read_only:
                raise PermissionDenied("This token is read-only.")
            verb = _VERBS.get(getattr(view, "action", ""), "change")
            require(request, getattr(view, "write_permission", f"{app}.{verb}_{model}"))
        return True


def require(request: Request, permission: str) -> None:
    if not request.user.has_perm(permission):
        raise PermissionDenied(f"Your role lacks the permission {permission}.")
