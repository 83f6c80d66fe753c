from functools import cached_property
from typing import Any

from rest_framework import serializers
from rest_framework.parsers import MultiPartParser

from campaigns.ad_warnings import ad_warnings
from campaigns.models import Creative, Placement
from desk.api.bodies import JsonParser
from desk.api.fields import ModelJson
from desk.api.filters import IdFilter, NameFilters, SwitchFilter
from desk.api.views import Resource
from inventory.booking.lifecycle import remove_creative, save_creative

AD_FIELDS = [
    *("name", "kind", "text", "image_url", "html", "click_url", "width", "height", "active"),
    *("start", "end", "weight", "pixels"),
]


class ImageUploadField(serializers.FileField):
    """A creative's uploaded image or bundle.

    Reads as an address. Sending that back changes nothing, and null removes the file.
    """

    def validate_empty_values(self, data: Any) -> tuple[bool, Any]:
        stored = self.parent.instance and getattr(self.parent.instance, str(self.source))
        if stored and data == self.to_representation(stored):
            raise serializers.SkipField
        return (True, "") if data is None else super().validate_empty_values(data)


class BundleUploadField(ImageUploadField):
    """Reads as its name in storage, since the ZIP file itself is not served."""

    use_url = False


class CreativeSerializer(ModelJson):
    image = ImageUploadField(
        required=False,
        allow_null=True,
        max_length=255,
        help_text="PNG, JPEG, GIF or WebP, sent as multipart/form-data. It sets the size.",
    )
    bundle = BundleUploadField(
        required=False,
        allow_null=True,
        max_length=255,
        help_text="The ZIP file of the kind `bundle`, sent likewise. Its `ad.size` sets the size.",
    )
    warnings = serializers.SerializerMethodField(
        help_text="Why it may not run as expected, such as a size that fits no placement."
    )

    class Meta:
        model = Creative
        fields = ["id", "contract", *AD_FIELDS, "image", "bundle", "warnings"]

    def get_warnings(self, creative: Creative) -> list[str]:
        return ad_warnings(creative, self._placements)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return ({"kind": Creative.Kind.BUNDLE} if attrs.get("bundle") else {}) | attrs

    @cached_property
    def _placements(self) -> list[Placement]:
        return list(Placement.objects.all())


class CreativeFilters(NameFilters):
    contract = IdFilter()
    active = SwitchFilter()


class CreativeView(Resource):
    """A contract's ads. A size decides where a contract can run, so each write is a booking."""

    subject = "campaigns.creative"
    queryset = Creative.objects.select_related("contract__constraint").order_by("id")
    serializer_class = CreativeSerializer
    filterset_class = CreativeFilters
    parser_classes = [JsonParser, MultiPartParser]

    def store(self, instance: Creative) -> None:
        save_creative(instance)

    def perform_destroy(self, instance: Creative) -> None:
        remove_creative(instance)
