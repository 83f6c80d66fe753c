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
from campaigns.validation import refusal_as_error
from desk.imports.models import Upload
from desk.imports.reader.files import check_size
from desk.imports.reader.headings import attribute_for
from desk.imports.reader.options import Options, read_conditions
from desk.imports.report import ATTRIBUTE, UNDECIDED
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
    "price": "Price, by cost type",
    "image_url": "Image address",
    "ad_html": "Ad HTML",
    "ad_start": "Ad's first day",
    "ad_end": "Ad's last day",
    "click_url": "Destination",
}
_OWN_OPTIONS: dict[str, tuple[str, ...]] = {
    Upload.Kind.TRAFFIC: ("slots", "only", "count_rows", "keep_last_day"),
    Upload.Kind.FORECAST: ("slots", "only"),
    Upload.Kind.CONTRACTS: ("update",),
    Upload.Kind.DELIVERY: ("only", "create_contracts", "count_rows"),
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
    chosen = forms.MultipleChoiceField(
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": " ".join(widgets.CHECKBOX_CLASSES)}),
    )
    placement = forms.CharField(
        label="A new placement",
        max_length=MAX_VALUE_LENGTH,
        required=False,
        widget=widgets.UnfoldAdminTextInputWidget({"placeholder": "Such as sidebar"}),
    )
    only = forms.CharField(
        label="Read only the rows where",
        max_length=1000,
        required=False,
        widget=widgets.UnfoldAdminTextInputWidget({"placeholder": "Column=value"}),
        help_text="Such as Segment=All Users. Put a semicolon between several.",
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
    keep_last_day = _tick("Keep the last day, even if it looks partial")
    update = _tick("Change existing contracts to what the file says")
    create_contracts = _tick("Make a draft for each contract that is not here")

    def __init__(self, upload: Upload, data: QueryDict | None, may_update: bool) -> None:
        self.upload = upload
        self.columns: list[dict[str, Any]] = upload.report.get("columns", [])
        table = str(upload.report.get("table", ""))
        only = "; ".join(map("=".join, upload.options.get("only", {}).items()))
        super().__init__(
            data,
            initial={**upload.options, "version": upload.version, "table": table, "only": only},
        )
        self.option_names = [*_OWN_OPTIONS[upload.kind], "date_order", "encoding"]
        if "update" in self.option_names and not may_update:
            self.option_names.remove("update")
        asked = ("chosen", "placement") if self._needs_placements() else ()
        self.fields = {name: self.fields[name] for name in ("version", *asked, *self.option_names)}
        if asked:
            self._offer_placements()
        if len(tables := upload.report.get("tables", [])) > 1:
            self.option_names.insert(0, "table")
            self.fields["table"] = _select("Table", {str(n): t for n, t in enumerate(tables, 1)})
        self._add_columns()

    def _needs_placements(self) -> bool:
        """Whether this is traffic, and some rows may name no placement."""
        is_traffic = self.upload.kind in (Upload.Kind.TRAFFIC, Upload.Kind.FORECAST)
        return is_traffic and self.upload.report.get("placements") != []

    def _offer_placements(self) -> None:
        field, names, options = self.fields["chosen"], self.placements(), self.upload.options
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(name, name) for name in names]
        ticked = options.get("placements") or (
            [] if options.get("placement") else self.upload.report.get("placements", [])
        )
        self.initial["chosen"] = [name for name in ticked if name in names]

    def _add_columns(self) -> None:
        shape = IMPORTERS[self.upload.kind].shape
        attribute = "Attribute, named:" if shape.has_attributes else "Targeting on the attribute:"
        uses = {"": "Leave out", ATTRIBUTE: attribute}
        uses |= {r: _ROLE_LABELS.get(r, r.replace("_", " ").capitalize()) for r in shape.roles}
        for number, column in enumerate(self.columns):
            use = _select("", ({UNDECIDED: "Choose…"} if column["use"] == UNDECIDED else {}) | uses)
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

    def clean_only(self) -> dict[str, str]:
        with refusal_as_error():
            return read_conditions(filter(str.strip, self.cleaned_data["only"].split(";")))

    def clean(self) -> None:
        keys = self._keys()
        repeats = Counter(keys)
        roles = IMPORTERS[self.upload.kind].shape.roles
        for number, (use, name) in enumerate(keys):
            own = attribute_for(self.columns[number]["heading"])
            if use not in ("", UNDECIDED) and repeats[use, name] > 1:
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
        chosen["placements"] = self.cleaned_data.get("chosen", [])
        chosen["placement"] = self.cleaned_data.get("placement", "")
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
            elif use != UNDECIDED:
                mapping[name or use] = column["heading"]
        return Options(mapping, attributes, ignored, **chosen)
