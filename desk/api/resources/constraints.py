from drf_spectacular.utils import extend_schema_view

from campaigns.models import Constraint
from desk.api.fields import ModelJson, parameters
from desk.api.filters import NameFilters
from desk.api.permissions import require
from desk.api.views import CheckedResource, ShortfallQuery, takes_shortfall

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
        """Save the targeting. Accepting a shortfall takes a further permission.

        Leaving contracts short is for those who answer for the forecast, not for sellers.
        """
        if parameters(ShortfallQuery, self.request)["accept_shortfall"]:
            require(self.request, "inventory.change_adjustment")
        super().store(instance)
