"""What the reports share: money as text, and the choice of a file instead of JSON."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from rest_framework import serializers

from desk.spreadsheets import WRITERS, XLSX_TYPE

JSON = "json"


def money(**options: Any) -> serializers.DecimalField:
    """A field for an amount rounded to the currency's own unit, which need not be a hundredth."""
    return serializers.DecimalField(max_digits=None, decimal_places=None, **options)


def format_field() -> serializers.ChoiceField:
    return serializers.ChoiceField([JSON, *WRITERS], default=JSON)


def json_or_file(serializer: type) -> dict[Any, Any]:
    return {
        (200, "application/json"): serializer,
        (200, "text/csv"): OpenApiTypes.STR,
        (200, XLSX_TYPE): OpenApiTypes.BINARY,
    }
