"""Upload, review and confirm an import; download an export."""

from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from unfold.admin import ModelAdmin
from unfold.decorators import display

from desk.imports import downloads, uploads
from desk.imports.forms import ReadingForm, UploadForm
from desk.imports.models import Upload
from desk.imports.report import chart_of

_STALE = "This import changed after you opened the page. Look it over again."


def allowed_kinds(request: HttpRequest) -> list[str]:
    may = request.user.has_perms
    return [k for k, i in uploads.IMPORTERS.items() if may(["imports.add_upload", i.permission])]


@admin.register(Upload)
class UploadAdmin(ModelAdmin):
    list_display = ["name", "kind", "shown_state", "user", "created"]
    list_filter = ["kind", "state"]
    list_select_related = ["user"]
    list_before_template = "imports/exports.html"
    search_fields = ["name"]

    def has_module_permission(self, request: HttpRequest) -> bool:
        return bool(allowed_kinds(request))

    def has_view_permission(self, request: HttpRequest, obj: Upload | None = None) -> bool:
        return self.has_module_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.has_module_permission(request)

    def has_change_permission(self, request: HttpRequest, obj: Upload | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Upload | None = None) -> bool:
        return False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Upload]:
        return Upload.objects.filter(kind__in=allowed_kinds(request))

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view
        return [
            path("", view(self.changelist_view), name="imports_upload_changelist"),
            path("add/", view(self.upload_view), name="imports_upload_add"),
            path("<int:pk>/", view(self.review_view), name="imports_upload_change"),
            path("export/traffic/", view(downloads.traffic), name="imports_export_traffic"),
            path("export/contracts/", view(downloads.contracts), name="imports_export_contracts"),
        ]

    @display(
        description="State",
        ordering="state",
        label={"imported": "success", "ready": "info", "refused": "danger", "working": "warning"},
    )
    def shown_state(self, upload: Upload) -> tuple[str, str]:
        return upload.state, upload.get_state_display()

    def upload_view(self, request: HttpRequest) -> HttpResponse:
        if not (kinds := allowed_kinds(request)):
            raise PermissionDenied
        posted = (request.POST, request.FILES) if request.method == "POST" else ()
        form = UploadForm(kinds, *posted, initial={"kind": request.GET.get("kind", kinds[0])})
        if form.is_valid():
            upload = uploads.receive(form.cleaned_data["file"], form["kind"].data, request.user.pk)
            return redirect("admin:imports_upload_change", upload.pk)
        return self._page(request, "upload", title="Import a file", form=form, kinds=kinds)

    def review_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        if not allowed_kinds(request):
            raise PermissionDenied
        upload = get_object_or_404(self.get_queryset(request), pk=pk)
        may_update = request.user.has_perm("campaigns.change_contract")
        if upload.options.get("update") and not may_update:
            raise PermissionDenied
        form = ReadingForm(upload, request.POST if request.method == "POST" else None, may_update)
        if form.is_bound and "version" in form.changed_data:
            if not upload.confirmed:
                self.message_user(request, _STALE, "warning")
        elif not form.is_valid():
            return self._page(
                request,
                "review" if upload.state in uploads.OPEN else "status",
                title=upload.name,
                original=upload,
                report=upload.report,
                chart=chart_of(upload.report),
                form=form,
            )
        elif "confirm" in request.POST and not form.has_changed():
            uploads.confirm(upload, request.user.pk)
        else:
            if "confirm" in request.POST:
                self.message_user(request, "Your changes were checked. Nothing is imported yet.")
            uploads.check_again(upload, form.options())
        return redirect("admin:imports_upload_change", pk)

    def _page(self, request: HttpRequest, name: str, **context: Any) -> HttpResponse:
        context |= {**self.admin_site.each_context(request), "opts": self.opts}
        return TemplateResponse(request, f"imports/{name}.html", context)
