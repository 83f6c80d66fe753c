from drf_spectacular.utils import extend_schema_view

from campaigns.models import Placement
from desk.api.fields import ModelJson
from desk.api.filters import NameFilters, SwitchFilter
from desk.api.views import CheckedResource, takes_shortfall


class PlacementSerializer(ModelJson):
    class Meta:
        model = Placement
        fields = ["id", "name", "width", "height", "slots", "active"]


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
