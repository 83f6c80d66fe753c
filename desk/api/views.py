"""What the resources' views share."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db.models import Model
from django.http import HttpRequest, JsonResponse
from django.utils.cache import add_never_cache_headers
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from campaigns.locks import INVENTORY, locked
from desk.api.bodies import check_length
from desk.api.fields import StrictSerializer, SwitchField, parameters
from desk.api.permissions import require
from inventory.booking.changes import delete_checked, save_checked


class Endpoint(APIView):
    #: The model whose permissions apply, as `app.model`.
    subject: str
    lookup_value_regex = "[0-9]{1,18}"

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        check_length(request)
        super().initial(request, *args, **kwargs)

    def finalize_response(
        self, request: Request, response: Response, *args: Any, **kwargs: Any
    ) -> Response:
        add_never_cache_headers(response)
        return super().finalize_response(request, response, *args, **kwargs)


class Resource(Endpoint, viewsets.ModelViewSet[Any]):
    # Subclasses write through `store`, never through a serializer's `save`.

    def store(self, instance: Any) -> None:
        raise NotImplementedError

    def perform_create(self, serializer: serializers.BaseSerializer[Any]) -> None:
        serializer.instance = self.get_queryset().model(**serializer.validated_data)
        self.store(serializer.instance)

    def perform_update(self, serializer: serializers.BaseSerializer[Any]) -> None:
        with self.editing() as current:
            self.store(changed(current, serializer.validated_data))
        serializer.instance = self.get_object()

    @contextmanager
    def editing(self) -> Iterator[Any]:
        """The object as it is under the lock, so that two edits of different fields both last."""
        with locked(INVENTORY):
            yield self.get_object()


def changed(instance: Model, values: Mapping[str, Any]) -> Model:
    for field, value in values.items():
        setattr(instance, field, value)
    return instance


class ShortfallQuery(StrictSerializer):
    accept_shortfall = SwitchField(
        default=False,
        help_text="Make the change even if it leaves contracts short. They are then at risk.",
    )


takes_shortfall = extend_schema(parameters=[ShortfallQuery])


def accepts_shortfall(request: Request) -> bool:
    """Whether a seller's edit is to stand if it leaves contracts short, which takes a permission.

    That is for those who answer for the forecast, not for sellers.
    """
    accepts: bool = parameters(ShortfallQuery, request)["accept_shortfall"]
    if accepts:
        require(request, "inventory.change_adjustment")
    return accepts


class CheckedResource(Resource):
    # Something that supply or eligibility rests on.

    def store(self, instance: Any) -> None:
        save_checked(instance, **parameters(ShortfallQuery, self.request))

    def perform_destroy(self, instance: Any) -> None:
        delete_checked(instance, **parameters(ShortfallQuery, self.request))


@csrf_exempt
def not_found(_request: HttpRequest) -> JsonResponse:
    """The API's 404.

    Also stands in for Django's redirect to a closing slash, which turns a POST into a GET.
    """
    detail = "There is no such address. Each ends with a slash, and /api/docs/ lists them."
    return JsonResponse({"code": "not_found", "detail": detail}, status=404)
