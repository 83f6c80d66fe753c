"""What the OpenAPI description says beyond what it can read from the views."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import Direction, OpenApiResponse
from rest_framework import serializers

from desk.api.fields import StrictSerializer

_SHARE_LEFT = "For an `oversold` sponsorship, in percent. `available` and `needed` are then 0."


class ShortfallSerializer(StrictSerializer):
    contract = serializers.IntegerField()
    name = serializers.CharField()
    shortfall = serializers.IntegerField()


class OversoldLineSerializer(StrictSerializer):
    line = serializers.IntegerField(help_text="Its place among the lines in question, from 0.")
    name = serializers.CharField()
    detail = serializers.CharField()
    available = serializers.IntegerField()
    needed = serializers.IntegerField()
    available_share = serializers.FloatField(required=False, help_text=_SHARE_LEFT)


class ErrorSerializer(StrictSerializer):
    code = serializers.CharField()
    detail = serializers.CharField()
    errors = serializers.DictField(  # type: ignore[assignment]
        child=serializers.ListField(child=serializers.CharField()),
        required=False,
        help_text="With `invalid`: the messages for each field.",
    )
    available = serializers.IntegerField(required=False, help_text="With `oversold`.")
    needed = serializers.IntegerField(required=False, help_text="With `oversold`.")
    available_share = serializers.FloatField(required=False, help_text=_SHARE_LEFT)
    lines = OversoldLineSerializer(many=True, required=False, help_text="With an `oversold` order.")
    shortfalls = ShortfallSerializer(many=True, required=False, help_text="With `would_break`.")


_ERRORS = {
    "400": "`invalid` or `parse_error`",
    "401": "No token, or one that does not work.",
    "403": "The role or the token does not allow it.",
    "404": "No such object or page.",
    "503": "`unavailable`: try again.",
}
_WRITE_ERRORS = {
    "409": "`oversold`, `stale`, `would_break`, `wrong_status`, `in_use` or `conflict`",
    "413": "`too_large`",
    "415": "The body is of another type.",
}


def error(description: str) -> OpenApiResponse:
    return OpenApiResponse(ErrorSerializer, description)


class Schema(AutoSchema):
    def _get_response_bodies(self, direction: Direction = "response") -> dict[str, Any]:
        """An operation's responses, with the refusals that every operation shares."""
        errors = _ERRORS if self.method == "GET" else _ERRORS | _WRITE_ERRORS
        describe: Any = self._get_response_for_code
        usual = {status: describe(error(text), status) for status, text in errors.items()}
        return dict(sorted((usual | super()._get_response_bodies(direction)).items()))

    def _map_basic_serializer(self, serializer: Any, direction: Direction) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)  # type: ignore[no-untyped-call]
        return schema | {"additionalProperties": False} if direction == "request" else schema

    def _map_serializer_field(
        self, field: Any, direction: Direction, bypass_extensions: bool = False
    ) -> Any:
        """A field's schema.

        Decimals are written as text, so that no digit is lost, but may be sent as numbers.
        """
        schema = super()._map_serializer_field(field, direction, bypass_extensions)  # type: ignore[no-untyped-call]
        if direction == "request" and isinstance(field, serializers.DecimalField):
            number = {"type": "number"} | ({"nullable": True} if field.allow_null else {})
            return {"oneOf": [{"type": "string", "format": "decimal"}, number]}
        return schema


class TokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = "desk.api.authentication.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
