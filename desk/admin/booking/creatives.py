"""The creatives that are edited beside their contract."""

from functools import cached_property
from typing import Any

from django import forms
from django.http import QueryDict

from campaigns.models import Contract, Creative
from desk.admin.ad_form import AD_FIELDS, UPLOADS, AdForm
from desk.editing import kept_images
from desk.editing.stale import fingerprint

PREFIX = "creatives"
#: More would pass Django's limit on the fields of one post. The rest have their own pages.
MAX_SHOWN = 40


class CreativeRow(AdForm):
    seen = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.initial["seen"] = fingerprint(self.instance)

    def has_changed(self) -> bool:
        """A new row in which only the kind, switch or weight was touched is still blank."""
        idle = {"seen"} if self.instance.pk else {"seen", "kind", "active", "weight"}
        return bool(set(self.changed_data) - idle)

    @property
    def is_blank(self) -> bool:
        if self.instance.pk:
            return False
        return not (self.has_changed() if self.is_bound else self.initial.get("copied"))


class CreativeRows(forms.BaseModelFormSet):  # type: ignore[type-arg]
    forms: list[CreativeRow]  # type: ignore[assignment]
    most = MAX_SHOWN

    @cached_property
    def removed(self) -> list[Creative]:
        return [row.instance for row in self.deleted_forms if row.instance.pk]

    @cached_property
    def written(self) -> list[Creative]:
        """The new and the edited ones."""
        return [row.instance for row in self.forms if row.has_changed() and self._stays(row)]

    @property
    def remaining(self) -> list[Creative]:
        return [row.instance for row in self.forms if not row.is_blank and self._stays(row)]

    @property
    def seen(self) -> list[tuple[Creative, str]]:
        """The stored ones that the post changes, each with its fingerprint as the page had it."""
        edited = (row for row in self.initial_forms if row.instance.pk and row.has_changed())
        return [(row.instance, row["seen"].value() or "") for row in edited]

    def _stays(self, row: CreativeRow) -> bool:
        return not row["DELETE"].value()


def creative_rows(
    contract: Contract, data: QueryDict | None, files: Any, source: Contract | None = None
) -> Any:
    """The rows of a contract, or copies of those of `source`, and a blank one.

    A post with no rows at all leaves the creatives as they are.
    """
    copies = [_copy(creative) for creative in source.creatives.all()[:MAX_SHOWN]] if source else []
    shown = list(contract.creatives.values_list("pk", flat=True)[:MAX_SHOWN]) if contract.pk else []
    rows = forms.modelformset_factory(
        Creative, CreativeRow, formset=CreativeRows, extra=len(copies) + 1, can_delete=True
    )
    stored = Creative.objects.filter(pk__in=shown)
    if data is None or f"{PREFIX}-TOTAL_FORMS" not in data:
        return rows(prefix=PREFIX, queryset=stored, initial=copies)
    return rows(data, files, prefix=PREFIX, queryset=stored)


def _copy(creative: Creative) -> dict[str, Any]:
    """A copy runs on other days, so it leaves the creative's own behind."""
    fields = forms.model_to_dict(creative, AD_FIELDS, exclude=[*UPLOADS, "start", "end"])
    files = {name: getattr(creative, name).name for name in UPLOADS}
    tickets = {f"kept_{name}": kept_images.ticket_for(file) for name, file in files.items() if file}
    return {**fields, **tickets, "copied": True}
