from django.db.models import ProtectedError
from drf_spectacular.utils import extend_schema_view

from campaigns.errors import Refusal
from campaigns.models import Advertiser, Agency
from campaigns.validation import validate
from campaigns.wording import listed
from desk.api.fields import ModelJson
from desk.api.filters import NameFilters
from desk.api.views import Resource, accepts_shortfall, takes_shortfall
from inventory.booking.changes import save_checked


class AdvertiserSerializer(ModelJson):
    class Meta:
        model = Advertiser
        fields = ["id", "name", "category", "contact", "email", "address", "notes"]


class PartyView(Resource):
    # An advertiser or an agency.

    filterset_class = NameFilters

    def store(self, instance: Advertiser | Agency) -> None:
        instance.name = " ".join(instance.name.split())
        if isinstance(instance, Advertiser):
            save_checked(instance, accept_shortfall=accepts_shortfall(self.request))
        else:
            validate(instance)
            instance.save()

    def perform_destroy(self, instance: Advertiser | Agency) -> None:
        try:
            instance.delete()
        except ProtectedError as error:
            kinds = {str(row._meta.verbose_name_plural) for row in error.protected_objects}
            raise Refusal(f"“{instance}” has {listed(sorted(kinds))}, so it stays.") from error


@extend_schema_view(update=takes_shortfall, partial_update=takes_shortfall)
class AdvertiserView(PartyView):
    """Who contracts are sold to. A new category is checked against what is sold."""

    subject = "campaigns.advertiser"
    queryset = Advertiser.objects.order_by("id")
    serializer_class = AdvertiserSerializer
