"""The editor of one creative or house ad, with its preview."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from campaigns.macros import CLICK_MACRO
from campaigns.models import Ad, Creative
from desk.editing import kept_images
from desk.forms import StyledFormMixin

AD_FIELDS = [
    *("kind", "image", "image_url", "text", "html"),
    *("click_url", "width", "height", "name", "active"),
]


def preview_of(kind: str, text: str, image: str, html: str, size: Any) -> dict[str, Any]:
    """The context of an ad's preview.

    For templates/desk/ad_preview.html. It has no tracking link, so nothing is counted.
    """
    return {
        "kind": kind,
        "text": text,
        "image": image if image.startswith(("/", "http://", "https://")) else "",
        "html": html.replace(CLICK_MACRO, "about:blank"),
        "size": size,
    }


def stored_preview(ad: Ad) -> dict[str, Any]:
    return preview_of(
        ad.kind, ad.text, ad.image.url if ad.image else ad.image_url, ad.html, ad.size
    )


class AdForm(StyledFormMixin, forms.ModelForm):  # type: ignore[type-arg]
    kind = forms.ChoiceField(
        choices=Ad.Kind, initial=Ad.Kind.IMAGE, required=False, widget=forms.RadioSelect
    )
    #: The ticket of an image that was uploaded to a form that came back.
    kept_image = forms.CharField(required=False, widget=forms.HiddenInput)

    class Meta:
        model = Creative
        fields = AD_FIELDS
        labels = {"image_url": "Or its address", "active": "Switched on", "name": "Name (optional)"}
        help_texts = {"image": "PNG, JPEG, GIF or WebP, up to 2 MB."}
        widgets = {
            "image": forms.FileInput({"accept": ".png,.jpg,.jpeg,.gif,.webp"}),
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
        css = {"all": ["desk/ads.css"]}
        js = [forms.Script("desk/ads.js", type="module")]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._stored_image = self.instance.image.url if self.instance.image else ""

    def clean(self) -> dict[str, Any]:
        super().clean()
        data = self.cleaned_data
        uploaded = "image" in self.changed_data
        if data.get("kept_image") and not uploaded:
            data["image"] = kept_images.fetch(data["kept_image"])
            if data["image"] is None:
                raise ValidationError({"image": "The image is no longer here. Upload it again."})
        elif data.get("image_url") and "image_url" in self.changed_data and not uploaded:
            data["image"] = False  # A new address replaces the stored image.
        if not data.get("kind"):
            data["kind"] = self.instance.kind if self.instance.pk else _likely_kind(data)
        return data

    def keep_upload(self) -> None:
        """Keep a valid uploaded image, and put its ticket into the form.

        Call before showing a posted form again, so that a good image need not be sent twice.
        """
        upload = self.files.get(self.add_prefix("image"))
        if upload and "image" not in self.errors:
            data = self.data.copy()  # type: ignore[attr-defined]
            data[self.add_prefix("kept_image")] = kept_images.keep(upload)
            self.data = data

    def preview(self) -> dict[str, Any]:
        kind, text, html, url, ticket, width, height = (
            str(self[name].value() or "")
            for name in ("kind", "text", "html", "image_url", "kept_image", "width", "height")
        )
        image = kept_images.address(ticket) or self._stored_image or url
        size = (width, height) if width.isdecimal() and height.isdecimal() else None
        return preview_of(kind, text, image, html, size)


def _likely_kind(data: dict[str, Any]) -> str:
    if data.get("html"):
        return Ad.Kind.HTML
    pictured = data.get("image") or data.get("image_url")
    return Ad.Kind.TEXT if data.get("text") and not pictured else Ad.Kind.IMAGE
