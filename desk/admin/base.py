"""What all of the desk's model admins do alike: refusals, stale forms and deletion."""

from typing import Any

from django import forms
from django.contrib.admin import ShowFacets
from django.db import models
from django.http import HttpRequest, HttpResponse
from unfold.admin import ModelAdmin

from campaigns.errors import Refusal
from campaigns.locks import INVENTORY, locked
from desk.editing.clashes import clashes_refused
from desk.editing.stale import fingerprint, require_unchanged
from desk.forms import add_refusal

_REFUSAL = "desk.refusal"


class ListAdmin(ModelAdmin):
    #: Django's bulk deletion would go around the checks.
    actions: Any = None
    list_per_page = 50
    show_facets = ShowFacets.NEVER
    #: One sentence on what these are, shown above the list.
    purpose = ""
    list_before_template = "desk/purpose.html"


class ReadOnlyAdmin(ListAdmin):
    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class WritingAdmin(ListAdmin):
    """Writes under the inventory lock. A refusal undoes all, and comes back with the form."""

    change_form_template = "desk/change_form.html"
    delete_confirmation_template = "desk/delete.html"
    #: What to do with a row that cannot be deleted.
    instead_of_deleting = ""

    def write(self, request: HttpRequest, obj: Any, form: Any) -> None:
        obj.save()

    def remove(self, request: HttpRequest, obj: Any) -> None:
        obj.delete()

    def refusal_context(self, refusal: Refusal) -> dict[str, Any]:
        return {"refusal": refusal}

    def changeform_view(
        self,
        request: HttpRequest,
        object_id: str | None = None,
        form_url: str = "",
        extra_context: dict[str, Any] | None = None,
    ) -> HttpResponse:
        response: HttpResponse
        try:
            with clashes_refused():
                response = super().changeform_view(request, object_id, form_url, extra_context)
        except Refusal as refusal:
            # Django cannot return to a form once it saves, so the post is read a second time,
            # by a form that has the refusal among its errors.
            request.META[_REFUSAL] = refusal
            for upload in request.FILES.values():
                upload.seek(0)  # type: ignore[union-attr]
            context = {**(extra_context or {}), **self.refusal_context(refusal)}
            response = self._changeform_view(request, object_id, form_url, context)
        return response

    def get_form(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, **kwargs)
        refusal = request.META.get(_REFUSAL)
        return type(form.__name__, (_Refused, form), {"refusal": refusal}) if refusal else form

    def render_change_form(self, request: HttpRequest, context: Any, **kwargs: Any) -> Any:
        if obj := kwargs.get("obj"):
            context["seen"] = request.POST.get("seen") if request.POST else fingerprint(obj)
            context["show_save_and_add_another"] = False
        return super().render_change_form(request, context, **kwargs)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        with locked(INVENTORY):
            if change:
                require_unchanged(obj, request.POST.get("seen", ""))
            self.write(request, obj, form)

    def delete_view(
        self, request: HttpRequest, object_id: str, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        response: HttpResponse
        context = {**(extra_context or {}), "instead": self.instead_of_deleting}
        try:
            with clashes_refused():
                response = super().delete_view(request, object_id, context)
        except Refusal as refusal:
            request.POST = type(request.POST)()  # With nothing posted, Django asks again.
            response = self._delete_view(
                request, object_id, context | self.refusal_context(refusal)
            )
        return response

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        with locked(INVENTORY):
            self.remove(request, obj)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Name the kinds of row that protect it. Django would list a million delivery counts."""
        protecting = [
            relation.related_model._meta.verbose_name_plural
            for relation in self.opts.related_objects
            if relation.on_delete is models.PROTECT
            and relation.related_model.objects.filter(
                **{f"{relation.field.name}__in": objs}
            ).exists()
        ]
        return [], {}, set(), protecting

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if field and isinstance(field.widget, forms.Textarea):
            field.widget.attrs["rows"] = 3
        return field


class _Refused(forms.BaseForm):
    refusal: Refusal

    def full_clean(self) -> None:
        super().full_clean()
        if not self.errors:
            add_refusal(self, self.refusal)
