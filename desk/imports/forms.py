"""The two forms of an import: the file, and then how to read it."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.files import File
from django.http import QueryDict
from unfold import widgets

from campaigns.errors import Refusal
from campaigns.models import Placement
from campaigns.names import MAX_NAME_LENGTH, MAX_VALUE_LENGTH, attribute_name
from desk.imports.models import Upload
from desk.imports.reader.files import check_size
from desk.imports.reader.headings import attribute_for
from desk.imports.reader.options import Options
from desk.imports.report import ATTRIBUTE
from desk.imports.uploads import IMPORTERS
from engine.caps import MAX_SLOTS

_ENCODINGS = {
    "": "Detect",
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European (Windows)",
    "mac_roman": "Western European (Mac)",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gb18030": "Simplified Chinese",
    "big5": "Traditional Chinese",
}
_ROLE_LABELS = {
    "pageviews": "Page views",
    "start": "First day",
    "end": "Last day",
    "cpm": "CPM",
    "cpc": "CPC",
    "cpd": "CPD",
    "image_url": "Image address",
    "ad_html": "Ad HTML",
    "ad_start": "Ad's first day",
    "ad_end": "Ad's last day",
    "click_url": "Destination",
}
_OWN_OPTIONS: dict[str, tuple[str, ...]] = {
    Upload.Kind.TRAFFIC: ("placement", "slots", "count_rows"),
    Upload.Kind.FORECAST: ("placement", "slots"),
    Upload.Kind.CONTRACTS: ("update",),
    Upload.Kind.DELIVERY: ("create_contracts", "count_rows"),
}


def _select(label: str, choices: dict[str, str]) -> forms.ChoiceField:
    widget = widgets.UnfoldAdminSelectWidget
    return forms.ChoiceField(label=label, choices=choices, required=False, widget=widget)


def _tick(label: str) -> forms.BooleanField:
    return forms.BooleanField(label=label, required=False, widget=widgets.UnfoldBooleanWidget)


class UploadForm(forms.Form):
    kind = forms.ChoiceField(label="The file holds", widget=widgets.UnfoldAdminRadioSelectWidget)
    file = forms.FileField(
        max_length=255,
        widget=widgets.UnfoldAdminFileFieldWidget,
        help_text="CSV, TSV, XLSX, XLS or ODS, as your analytics tool or spreadsheet saved it.",
    )

    def __init__(self, kinds: Sequence[str], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field = self.fields["kind"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(kind, Upload.Kind(kind).label) for kind in kinds]

    def clean_file(self) -> "File[bytes]":
        file: File[bytes] = self.cleaned_data["file"]
        try:
            check_size(file.size)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from refusal
        return file


class ReadingForm(forms.Form):
    """The options of the import commands, with a choice for each column in place of `--map`."""

    version = forms.IntegerField(widget=forms.HiddenInput)
    placement = forms.CharField(
        max_length=MAX_VALUE_LENGTH,
        required=False,
        widget=widgets.UnfoldAdminTextInputWidget({"placeholder": "default", "list": "placements"}),
        help_text="For rows that name none. A new name makes a new placement.",
    )
    slots = forms.IntegerField(
        min_value=1,
        max_value=MAX_SLOTS,
        required=False,
        widget=widgets.UnfoldAdminIntegerFieldWidget,
        help_text="Ads on a page. If empty, a placement keeps its number, and a new one has 1.",
    )
    date_order = _select("Order of dates", {"": "Detect", "dmy": "Day first", "mdy": "Month first"})
    encoding = _select("Encoding", _ENCODINGS)
    count_rows = _tick("The file is a log: count each row as one")
    update = _tick("Change existing contracts to what the file says")
    create_contracts = _tick("Make a draft for each contract that is not here")

    def __init__(self, upload: Upload, data: QueryDict | None, may_update: bool) -> None:
        self.upload = upload
        self.columns: list[dict[str, Any]] = upload.report.get("columns", [])
        table = str(upload.report.get("table", ""))
        super().__init__(
            data, initial={**upload.options, "version": upload.version, "table": table}
        )
        self.option_names = [*_OWN_OPTIONS[upload.kind], "date_order", "encoding"]
        if "update" in self.option_names and not may_update:
            self.option_names.remove("update")
        self.fields = {name: self.fields[name] for name in ("version", *self.option_names)}
        if len(tables := upload.report.get("tables", [])) > 1:
            self.option_names.insert(0, "table")
            self.fields["table"] = _select("Table", {str(n): t for n, t in enumerate(tables, 1)})
        self._add_columns()

    def _add_columns(self) -> None:
        shape = IMPORTERS[self.upload.kind].shape
        uses = {"": "Leave out"} | (
            {ATTRIBUTE: "Attribute, named:"} if shape.has_attributes else {}
        )
        uses |= {r: _ROLE_LABELS.get(r, r.replace("_", " ").capitalize()) for r in shape.roles}
        for number, column in enumerate(self.columns):
            use = _select("", uses)
            name = forms.CharField(
                max_length=MAX_NAME_LENGTH,
                required=False,
                widget=widgets.UnfoldAdminTextInputWidget,
            )
            use.widget.attrs["aria-label"] = f"Use of {column['heading']}"
            name.widget.attrs["aria-label"] = f"Attribute name for {column['heading']}"
            self.fields |= {f"use_{number}": use, f"name_{number}": name}
            self.initial[f"use_{number}"] = column["use"]
            self.initial[f"name_{number}"] = column["attribute"][:MAX_NAME_LENGTH]

    def option_fields(self) -> list[forms.BoundField]:
        fields = [self[name] for name in self.option_names]
        return sorted(fields, key=lambda bound: isinstance(bound.field, forms.BooleanField))

    def column_fields(self) -> list[dict[str, Any]]:
        return [
            {**column, "use": self[f"use_{number}"], "name": self[f"name_{number}"]}
            for number, column in enumerate(self.columns)
        ]

    def placements(self) -> list[str]:
        return list(Placement.objects.values_list("name", flat=True))

    def clean(self) -> None:
        keys = self._keys()
        repeats = Counter(keys)
        roles = IMPORTERS[self.upload.kind].shape.roles
        for number, (use, name) in enumerate(keys):
            own = attribute_for(self.columns[number]["heading"])
            if use and repeats[use, name] > 1:
                self.add_error(f"use_{number}", "Another column has this use too. Choose one.")
            elif name in roles and name != own:
                self.add_error(f"name_{number}", f"An attribute cannot be called “{name}”.")

    def _keys(self) -> list[tuple[str, str]]:
        """Each column's use and, if it is an attribute, its name."""
        keys = []
        for number, column in enumerate(self.columns):
            use = self.cleaned_data.get(f"use_{number}", "")
            name = (
                attribute_name(self.cleaned_data.get(f"name_{number}", "")) or column["attribute"]
            )
            keys.append((use, name if use == ATTRIBUTE else ""))
        return keys

    def options(self) -> Options:
        chosen = {name: self.cleaned_data[name] for name in self.option_names}
        chosen["as_forecast"] = self.upload.kind == Upload.Kind.FORECAST
        if not self.columns or {"table", "encoding"}.intersection(self.changed_data):
            # The headings are about to change, so they are detected afresh.
            return Options(**chosen)
        mapping, attributes, ignored = {}, [], []
        for column, (use, name) in zip(self.columns, self._keys(), strict=True):
            if not use:
                ignored.append(column["heading"])
            elif name and name == attribute_for(column["heading"]):
                attributes.append(column["heading"])
            else:
                mapping[name or use] = column["heading"]
        return Options(mapping, attributes, ignored, **chosen)
