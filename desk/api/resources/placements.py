from collections.abc import Mapping
from functools import cached_property

from drf_spectacular.utils import extend_schema_field, extend_schema_view
from rest_framework import serializers

from campaigns import clock
from campaigns.models import Placement
from desk.api.fields import DayField, ModelJson, StrictSerializer
from desk.api.filters import NameFilters, SwitchFilter
from desk.api.views import CheckedResource, takes_shortfall
from inventory.traffic.launch import RECENT_DAYS, Launch, launches


class PlacementTrafficSerializer(StrictSerializer):
    live = serializers.BooleanField(help_text="Whether what it measures replaces the import.")
    live_from = DayField(allow_null=True, help_text="As it was set, or else as it was detected.")
    imported = serializers.IntegerField(
        allow_null=True, help_text="Imported page views a day, on the same days or ones like them."
    )
    measured = serializers.IntegerField(
        allow_null=True, help_text=f"Measured page views a day, over the last {RECENT_DAYS} days."
    )
    untagged = serializers.ListField(
        child=serializers.CharField(), help_text="In a trial, the values with hardly any traffic."
    )


class PlacementSerializer(ModelJson):
    traffic = serializers.SerializerMethodField()

    class Meta:
        model = Placement
        fields = [
            *("id", "name", "width", "height", "more_sizes", "mobile_sizes", "tablet_sizes"),
            *("slots", "active", "live_from", "traffic"),
        ]

    @extend_schema_field(PlacementTrafficSerializer)
    def get_traffic(self, placement: Placement) -> object:
        return PlacementTrafficSerializer(self._launches[placement.name]).data

    @cached_property
    def _launches(self) -> Mapping[str, Launch]:
        return launches(clock.today())


class PlacementFilters(NameFilters):
    active = SwitchFilter()


@extend_schema_view(
    create=takes_shortfall,
    update=takes_shortfall,
    partial_update=takes_shortfall,
    destroy=takes_shortfall,
)
class PlacementView(CheckedResource):
    """Ad positions. The name cannot change, and an edit is checked against what is sold."""

    subject = "campaigns.placement"
    queryset = Placement.objects.order_by("id")
    serializer_class = PlacementSerializer
    filterset_class = PlacementFilters
