"""The editor of one creative or house ad, with its preview."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import PurePath
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.urls import reverse

from campaigns import macros
from campaigns.ad_warnings import ad_warnings
from campaigns.errors import Refusal
from campaigns.frames import frame_page
from campaigns.models import Ad, Contract, Creative
from desk.editing import kept_images
from desk.forms import DayField, StyledFormMixin

AD_FIELDS = [
    *("kind", "image", "image_url", "text", "html", "bundle"),
    *("click_url", "width", "height", "name", "active", "start", "end", "weight", "pixels"),
]
#: The fields that take a file. Each has a `kept_…` beside it.
UPLOADS = ("image", "bundle")

# No such host can exist, so a preview's click reaches nobody.
_PREVIEW_CLICK = "https://preview.invalid/click/uncounted-preview"


def preview_of(
    kind: str, text: str, image: str, html: str, size: Any, warnings: Iterable[str] = ()
) -> dict[str, Any]:
    """The context of an ad's preview.

    For templates/desk/ad_preview.html. It has no tracking link, so nothing is counted.
    """
    address = macros.fill(image, _PREVIEW_CLICK, macros.Consent())
    return {
        "kind": kind,
        "text": text,
        "image": address if address.startswith(("/", "http://", "https://")) else "",
        "html": macros.fill(html, _PREVIEW_CLICK, macros.Consent()),
        "size": size,
        "warnings": list(warnings),
    }


def stored_preview(ad: Ad) -> dict[str, Any]:
    """The preview of an ad whose files are in storage."""
    page, image = "", ad.image.url if ad.image else ad.image_url
    if ad.kind == Ad.Kind.BUNDLE and not ad.bundle:
        return preview_of(ad.kind, ad.text, image, page, ad.size)
    with suppress(Refusal):  # The warnings say why.
        page = frame_page(ad, reverse("tag").removesuffix("tag.js")) if ad.markup else ""
    return preview_of(ad.kind, ad.text, image, page, ad.size, ad_warnings(ad))


class AdForm(StyledFormMixin, forms.ModelForm):  # type: ignore[type-arg]
    kind = forms.ChoiceField(
        choices=Ad.Kind, initial=Ad.Kind.IMAGE, required=False, widget=forms.RadioSelect
    )
    start = DayField(required=False, label="Shows from")
    end = DayField(required=False, label="Shows through")
    #: The tickets of files that were uploaded to a form that came back, or to its preview.
    kept_image = forms.CharField(required=False, widget=forms.HiddenInput)
    kept_bundle = forms.CharField(required=False, widget=forms.HiddenInput)

    class Meta:
        model = Creative
        fields = AD_FIELDS
        labels = {"image_url": "Or its address", "active": "Switched on", "name": "Name (optional)"}
        help_texts = {
            "image": "PNG, JPEG, GIF or WebP, up to 2 MB.",
            "bundle": "An HTML page and its files, up to 3 MB. Its clickTag counts clicks.",
            "weight": "",
        }
        widgets = {
            "image": forms.FileInput({"accept": ".png,.jpg,.jpeg,.gif,.webp"}),
            "bundle": forms.FileInput({"accept": ".zip"}),
            "pixels": forms.Textarea({"rows": 2, "spellcheck": "false"}),
            "image_url": forms.TextInput({"placeholder": "https://", "inputmode": "url"}),
            "click_url": forms.TextInput({"placeholder": "https://", "inputmode": "url"}),
            "html": forms.Textarea({"rows": 5, "spellcheck": "false"}),
            "text": forms.TextInput(),
            "name": forms.TextInput(),
            "width": forms.NumberInput({"placeholder": "Any"}),
            "height": forms.NumberInput({"placeholder": "Any"}),
            "active": forms.CheckboxInput(),
        }

    class Media:
        css = {"all": ["desk/editor.css"]}
        js = [forms.Script("desk/editor.js", type="module")]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["weight"].required = False
        self._stored = {name: getattr(self.instance, name).name or "" for name in UPLOADS}

    def clean_weight(self) -> int:
        weight: int | None = self.cleaned_data["weight"]
        return self.instance.weight if weight is None else weight

    def clean(self) -> dict[str, Any]:
        super().clean()
        data = self.cleaned_data
        changed = self.changed_data
        if data.get("image_url") and "image_url" in changed and "image" not in changed:
            data["image"] = False  # A new address replaces the stored image.
        for name in UPLOADS:
            if name in changed:
                if data.get(name) and not data.get("name") and not self.instance.pk:
                    data["name"] = _name_of(data[name])
            elif ticket := data.get(f"kept_{name}"):
                data[name] = kept_images.fetch(ticket)
                if data[name] is None:
                    raise ValidationError({name: "The file is no longer here. Upload it again."})
        if not data.get("kind"):
            data["kind"] = self.instance.kind if self.instance.pk else _likely_kind(data)
        return data

    def keep_upload(self) -> None:
        """Keep the valid uploaded files, and put their tickets into the form.

        Call before showing a posted form again, so that a good file need not be sent twice.
        """
        for name in UPLOADS:
            upload = self.files.get(self.add_prefix(name))
            if upload and name not in self.errors:
                data = self.data.copy()  # type: ignore[attr-defined]
                data[self.add_prefix(f"kept_{name}")] = kept_images.keep(upload)
                if not self["name"].value() and not self.instance.pk:
                    data[self.add_prefix("name")] = _name_of(upload)
                self.data = data

    def preview(self, contract: Contract | None = None) -> dict[str, Any]:
        """The ad as the fields have it, valid or not. It is for its own `contract` by default."""
        texts = ("kind", "text", "html", "image_url", "click_url", "pixels")
        ad = Creative(**{name: str(self[name].value() or "") for name in texts})
        for name in UPLOADS:
            setattr(
                ad,
                name,
                kept_images.name_of(self[f"kept_{name}"].value() or "") or self._stored[name],
            )
        for name in ("width", "height", "start", "end"):
            with suppress(ValidationError):
                setattr(ad, name, self.fields[name].clean(self[name].value()))
        if contract := contract or getattr(self.instance, "contract", None):
            ad.contract = contract
        stored = self._stored["bundle"]
        return stored_preview(ad) | {"bundle": stored and kept_images.ticket_for(stored)}


def _name_of(upload: Any) -> str:
    return PurePath(upload.name or "").stem[:200]


def _likely_kind(data: dict[str, Any]) -> str:
    if data.get("bundle"):
        return Ad.Kind.BUNDLE
    if data.get("html"):
        return Ad.Kind.HTML
    pictured = data.get("image") or data.get("image_url")
    return Ad.Kind.TEXT if data.get("text") and not pictured else Ad.Kind.IMAGE
