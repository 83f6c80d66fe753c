"""Logins and roles."""

from operator import attrgetter
from typing import Any

from django.apps import apps
from django.contrib import admin
from django.contrib.auth.admin import GroupAdmin, UserAdmin
from django.contrib.auth.models import Group, Permission, User
from django.contrib.contenttypes.models import ContentType
from django.db.models import Count, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from unfold.forms import AdminPasswordChangeForm, UserChangeForm, UserCreationForm
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from desk.admin import cells
from desk.admin.base import ListAdmin
from desk.figures import counted
from desk.roles import FINANCE_PERMISSIONS, PERMISSIONS

admin.site.unregister([User, Group])
# Every heading and message takes these. Migrations read the names as they were declared.
Group._meta.verbose_name, Group._meta.verbose_name_plural = "role", "roles"

_ROLES_HELP = (
    "Sales books contracts. Ad operations also runs placements, imports, the forecast and the "
    "schedule. A Viewer only reads."
)


class RoleFilter(admin.RelatedFieldListFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.title = "role"


@admin.register(User)
class LoginAdmin(UserAdmin, ListAdmin):  # type: ignore[type-arg]
    form = UserChangeForm
    add_form = UserCreationForm
    change_password_form = AdminPasswordChangeForm
    add_form_template = None
    add_fieldsets = ((None, {"fields": ("username", "password1", "password2", "email", "groups")}),)
    fieldsets = (
        (None, {"fields": ("username", "password_link", "first_name", "last_name", "email")}),
        ("Access", {"fields": ("groups", "is_active", "is_staff", "is_superuser")}),
    )
    filter_horizontal = ()
    readonly_fields = ("password_link",)
    list_display = ("username", "full_name", "email", "roles", "state", "last_login")
    list_filter = (("groups", RoleFilter), "is_active")
    purpose = "The people who can sign in."

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return User.objects.prefetch_related("groups")

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name != "groups":
            return super().formfield_for_dbfield(db_field, request, **kwargs)
        widget = UnfoldAdminCheckboxSelectMultipleWidget
        return db_field.formfield(label="Roles", help_text=_ROLES_HELP, widget=widget)

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        if not change:
            obj.is_staff = True  # The admin is all that there is to sign in to.
        super().save_model(request, obj, form, change)

    @admin.display(description="Password")
    def password_link(self, user: User) -> str:
        url = reverse("admin:auth_user_password_change", args=[user.pk])
        return format_html('<a class="ui-link" href="{}">Set a new password</a>', url)

    @admin.display(description="Name", ordering="last_name")
    def full_name(self, user: User) -> str:
        return user.get_full_name()

    def roles(self, user: User) -> str:
        return "Superuser" if user.is_superuser else ", ".join(map(str, user.groups.all()))

    def state(self, user: User) -> str:
        return cells.on_or_off(user.is_active and user.is_staff)


@admin.register(Group)
class RoleAdmin(GroupAdmin, ListAdmin):
    filter_horizontal = ()
    list_display = ("name", "members")
    purpose = "What each kind of colleague may see and do."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Group]:
        return Group.objects.annotate(member_count=Count("user"))

    def formfield_for_manytomany(  # type: ignore[override]
        self, db_field: Any, request: HttpRequest, **kwargs: Any
    ) -> Any:
        """Offer only the permissions that a page checks."""
        registered = (model._meta.label_lower for model in self.admin_site._registry)
        labels = {*PERMISSIONS, *FINANCE_PERMISSIONS, *registered}
        models = map(apps.get_model, labels)
        kinds = ContentType.objects.get_for_models(*models, for_concrete_models=False).values()
        permissions = Permission.objects.filter(content_type__in=kinds)
        field = db_field.formfield(
            queryset=permissions, widget=UnfoldAdminCheckboxSelectMultipleWidget
        )
        field.label_from_instance = attrgetter("name")
        return field

    def members(self, group: Any) -> str:
        url = "admin:auth_user_changelist"
        text = counted(group.member_count, "user")
        return cells.link(text, url, groups__id__exact=group.pk)
