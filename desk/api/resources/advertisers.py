from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.db.models import ProtectedError
from django.shortcuts import get_object_or_404

from campaigns.errors import Refusal
from campaigns.models import Advertiser
from campaigns.validation import validate
from campaigns.wording import listed
from desk.api.fields import ModelJson
from desk.api.filters import NameFilters
from desk.api.views import Resource


class AdvertiserSerializer(ModelJson):
    class Meta:
        model = Advertiser
        fields = ["id", "name", "contact", "email", "address", "notes"]


class AdvertiserView(Resource):
    """Who contracts are sold to. One that has contracts cannot be deleted."""

    subject = "campaigns.advertiser"
    queryset = Advertiser.objects.order_by("id")
    serializer_class = AdvertiserSerializer
    filterset_class = NameFilters

    def store(self, instance: Advertiser) -> None:
        instance.name = " ".join(instance.name.split())
        validate(instance)
        instance.save()

    @contextmanager
    def editing(self) -> Iterator[Advertiser]:
        """The advertiser, locked for an edit.

        No claim rests on an advertiser, so its own row is lock enough.
        """
        with transaction.atomic():
            yield get_object_or_404(self.get_queryset().select_for_update(), pk=self.kwargs["pk"])

    def perform_destroy(self, instance: Advertiser) -> None:
        try:
            instance.delete()
        except ProtectedError as error:
            kinds = {str(row._meta.verbose_name_plural) for row in error.protected_objects}
            raise Refusal(f"“{instance}” has {listed(sorted(kinds))}, so it stays.") from error
