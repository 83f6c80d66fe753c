from typing import Any

from django.contrib import admin
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from desk.admin.revocable import RevocableAdmin
from desk.api.models import Token
from desk.api.tokens import issue, revoke_tokens
from desk.pages import render_page


@admin.register(Token)
class TokenAdmin(RevocableAdmin):
    """The pages of API tokens.

    A token is its user's whole power, so only a superuser sees or makes another's.
    """

    list_display = ["name", "user", "prefix", "access", "last_used", "state"]
    list_select_related = ["user"]
    search_fields = ["name", "prefix", "user__username"]
    fields = ["name", "user", "read_only"]
    noun = "token"
    list_before_template = "api/tokens_intro.html"
    change_form_outer_before_template = "api/token_state.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Token]:
        return Token.objects.filter(user__in=_within_reach(request))

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        users = _within_reach(request).filter(is_active=True).order_by("username")
        kwargs |= {"queryset": users, "initial": request.user.pk}
        kwargs["help_text"] = "The token may do what this user’s role may do."
        return super().formfield_for_foreignkey(db_field, request, **kwargs)

    def get_readonly_fields(self, request: HttpRequest, obj: Token | None = None) -> list[str]:
        return ["user", "read_only"] if obj else []

    def save_model(self, request: HttpRequest, obj: Token, form: Any, change: bool) -> None:
        if change:
            obj.save(update_fields=["name"])
        else:
            obj.secret = issue(obj)

    def revoke_all(self, chosen: QuerySet[Token]) -> int:
        return revoke_tokens(chosen)

    def response_add(self, request: HttpRequest, obj: Token, *_: Any) -> HttpResponse:
        """The page that shows a new token's secret.

        The secret goes in this one response: a message would put it in a cookie.
        """
        context = {"token": obj, "example": request.build_absolute_uri("/api/v1/contracts/")}
        return render_page(request, "api/new_token.html", "New API token", context)

    @admin.display(ordering="read_only")
    def access(self, token: Token) -> str:
        return "Read" if token.read_only else "Read and write"


def _within_reach(request: HttpRequest) -> QuerySet[User]:
    users = User.objects.all()
    return users if request.user.is_superuser else users.filter(username=request.user.username)
