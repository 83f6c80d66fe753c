from typing import Any

from rest_framework import serializers
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request

from desk.api.fields import StrictSerializer, validated

MAX_PAGE_SIZE = 500


class PageQuery(StrictSerializer):
    page = serializers.IntegerField(required=False, min_value=1, max_value=10**9)
    page_size = serializers.IntegerField(
        required=False, min_value=1, max_value=MAX_PAGE_SIZE, help_text="100 unless given."
    )


class Pagination(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    invalid_page_message = "There is no page {page_number}."

    def get_page_size(self, request: Request) -> int:
        given = request.query_params.copy()
        for name in given.keys() - {"page", "page_size"}:
            del given[name]
        return int(validated(PageQuery, given).get("page_size", self.page_size))

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        page, size = super().get_schema_operation_parameters(view)
        page["schema"] |= {"minimum": 1, "maximum": 10**9}
        size["schema"] |= {"minimum": 1, "maximum": MAX_PAGE_SIZE, "default": self.page_size}
        return [page, size]
