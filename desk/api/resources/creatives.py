from typing import Any

from rest_framework import serializers
from rest_framework.parsers import MultiPartParser

from campaigns.models import Creative
from desk.api.bodies import JsonParser
from desk.api.fields import ModelJson
from desk.api.filters import IdFilter, NameFilters, SwitchFilter
from desk.api.views import Resource
from inventory.booking.lifecycle import remove_creative, save_creative

AD_FIELDS = ["name", "kind", "text", "image_url", "html", "click_url", "width", "height", "active"]


class ImageUploadField(serializers.FileField):
    """A creative's uploaded image.

    Reads as an address. Sending that back changes nothing, and null removes the image.
    """

    def validate_empty_values(self, data: Any) -> tuple[bool, Any]:
        stored = self.parent.instance
        if stored and stored.image and data == self.to_representation(stored.image):
            raise serializers.SkipField
        return (True, "") if data is None else super().validate_empty_values(data)


class CreativeSerializer(ModelJson):
    image = ImageUploadField(
        required=False,
        allow_null=True,
        max_length=255,
        help_text="PNG, JPEG, GIF or WebP, sent as multipart/form-data. It sets the size.",
    )

    class Meta:
        model = Creative
        fields = ["id", "contract", *AD_FIELDS, "image"]


class CreativeFilters(NameFilters):
    contract = IdFilter()
    active = SwitchFilter()


class CreativeView(Resource):
    """A contract's ads. A size decides where a contract can run, so each write is a booking."""

    subject = "campaigns.creative"
    queryset = Creative.objects.order_by("id")
    serializer_class = CreativeSerializer
    filterset_class = CreativeFilters
    parser_classes = [JsonParser, MultiPartParser]

    def store(self, instance: Creative) -> None:
        save_creative(instance)

    def perform_destroy(self, instance: Creative) -> None:
        remove_creative(instance)
