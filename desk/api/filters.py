"""The filters of lists."""

from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema_field
from rest_framework.request import Request

from campaigns.models.validators import validate_year
from desk.api.fields import MAX_ID, refuse_empty, refuse_unknown


class ListFilters(DjangoFilterBackend):
    """Refuses a misspelt filter, which would otherwise list everything."""

    def filter_queryset(self, request: Request, queryset: QuerySet[Any], view: Any) -> Any:
        if view.action != "list":
            return queryset
        filters = self.get_filterset_class(view, queryset)
        known = [*(filters.base_filters if filters else ()), "page", "page_size"]
        refuse_unknown(request.query_params, known)
        refuse_empty(request)
        return super().filter_queryset(request, queryset, view)


@extend_schema_field({"type": "integer", "minimum": 1, "maximum": MAX_ID})
class IdFilter(django_filters.Filter):
    field_class = forms.IntegerField

    def __init__(self) -> None:
        super().__init__(min_value=1, max_value=MAX_ID)


@extend_schema_field({"type": "boolean"})
class SwitchFilter(django_filters.TypedChoiceFilter):
    def __init__(self, **options: Any) -> None:
        choices = [(word, word) for word in ("true", "false", "True", "False")]
        super().__init__(choices=choices, coerce=lambda word: word.lower() == "true", **options)


def day_filter(field: str, lookup: str, help_text: str) -> django_filters.DateFilter:
    return django_filters.DateFilter(
        field, lookup, input_formats=["%Y-%m-%d"], validators=[validate_year], help_text=help_text
    )


def text_filter(field: str, help_text: str) -> django_filters.CharFilter:
    return django_filters.CharFilter(field, "iexact", max_length=200, help_text=help_text)


def ordering_filter(*fields: str) -> django_filters.ChoiceFilter:
    """A filter that sorts by one of `fields`.

    Ties go by id, so that no row falls between two pages.
    """
    return django_filters.ChoiceFilter(
        choices=[(f"{sign}{field}",) * 2 for field in ("id", *fields) for sign in ("", "-")],
        method=lambda rows, _name, order: rows.order_by(order, "id"),
        help_text="A field, with `-` before it for the reverse order. By `id` unless given.",
    )


class NameFilters(django_filters.FilterSet):
    name = django_filters.CharFilter(
        lookup_expr="iexact", max_length=200, help_text="The whole name, in any case."
    )
    search = django_filters.CharFilter(
        "name", "icontains", max_length=200, help_text="Part of the name."
    )
    ordering = ordering_filter("name")
