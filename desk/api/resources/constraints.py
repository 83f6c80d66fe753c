from drf_spectacular.utils import extend_schema_view

from campaigns.models import Constraint
from desk.api.fields import ModelJson
from desk.api.filters import NameFilters
from desk.api.views import CheckedResource, accepts_shortfall, takes_shortfall
from inventory.booking.changes import save_checked

TARGETING_HELP = "Such as `section=sports|business; device!=mobile`."


class ConstraintSerializer(ModelJson):
    class Meta:
        model = Constraint
        fields = ["id", "name", "targeting"]
        extra_kwargs = {"targeting": {"help_text": TARGETING_HELP}}


@extend_schema_view(update=takes_shortfall, partial_update=takes_shortfall)
class ConstraintView(CheckedResource):
    """Saved targeting. An edit changes every contract that uses it, and is checked for that."""

    subject = "campaigns.constraint"
    queryset = Constraint.objects.order_by("id")
    serializer_class = ConstraintSerializer
    filterset_class = NameFilters

    def store(self, instance: Constraint) -> None:
        save_checked(instance, accept_shortfall=accepts_shortfall(self.request))
