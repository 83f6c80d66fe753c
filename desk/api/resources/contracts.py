from typing import Any

import django_filters
from django.db.models import Prefetch, QuerySet
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Contract, Creative
from desk.api import idempotency
from desk.api.errors import ApiError
from desk.api.fields import StrictSerializer, validated
from desk.api.filters import IdFilter, NameFilters, SwitchFilter, day_filter, ordering_filter
from desk.api.permissions import require
from desk.api.resources.contract_json import (
    BookingSerializer,
    ContractSerializer,
    HoldSerializer,
    StepSerializer,
)
from desk.api.schema import error
from desk.api.views import Resource
from inventory import booking
from inventory.booking.errors import Stale
from inventory.booking.lifecycle import change_status, delete_contract
from scheduling.projections import with_shortfall

Status = Contract.Status

_step = extend_schema(request=StepSerializer)
_KEY = OpenApiParameter(
    idempotency.HEADER,
    {"type": "string", "pattern": idempotency.KEY_PATTERN},
    OpenApiParameter.HEADER,
    description="Any unique text. A retry with the same key and body gets the first answer.",
)
_DRAFT = OpenApiExample(
    "A draft, which claims nothing",
    {
        "name": "Spring boots",
        "advertiser": 1,
        "status": "draft",
        "start": "2030-05-03",
        "end": "2030-05-16",
        "impressions": 250_000,
        "targeting": "daypart=morning|afternoon",
        "price": "4.50",
        "creatives": [{"kind": "text", "text": "New boots", "click_url": "https://example.com/"}],
    },
    request_only=True,
)


class ContractFilters(NameFilters):
    advertiser = IdFilter()
    constraint = IdFilter()
    status = django_filters.MultipleChoiceFilter(choices=Status.choices, distinct=False)
    runs_from = day_filter("end", "gte", "The flight includes this day or a later one.")
    runs_until = day_filter("start", "lte", "The flight includes this day or an earlier one.")
    at_risk = SwitchFilter(method="by_risk")
    ordering = ordering_filter("name", "start", "end", "impressions", "created")

    def by_risk(self, contracts: QuerySet[Contract], _: str, risky: bool) -> QuerySet[Contract]:
        return contracts.filter(shortfall__gt=0) if risky else contracts.filter(shortfall=0)  # type: ignore[misc]


class ContractView(Resource):
    """Guarantees of impressions. Every write is checked against the inventory, under its lock."""

    subject = "campaigns.contract"
    serializer_class = ContractSerializer
    filterset_class = ContractFilters

    def get_queryset(self) -> QuerySet[Contract]:
        return (
            with_shortfall(Contract.objects.all(), clock.now())
            .select_related("advertiser")
            .prefetch_related(Prefetch("creatives", Creative.objects.only("contract")))
            .order_by("id")
        )

    @extend_schema(
        request=BookingSerializer,
        parameters=[_KEY],
        examples=[_DRAFT],
        responses={201: ContractSerializer, 422: error("`key_reused`")},
    )
    def create(self, request: Request) -> Response:
        """Book a contract, or save it as a draft or a hold. An oversell is 409 with `available`."""
        key = request.headers.get(idempotency.HEADER)
        if key is None:
            answer, replayed = self._book_new(), False
        else:
            answer, replayed = idempotency.once(request.user, key, request.data, self._book_new)
        headers = {"Location": reverse("api:contract-detail", [answer["id"]], request=request)}
        if replayed:
            headers["Idempotent-Replayed"] = "true"
        return Response(answer, 201, headers=headers)

    def _book_new(self) -> Any:
        values = validated(BookingSerializer, self.request.data)
        creatives = [Creative(**fields) for fields in values.pop("creatives", [])]
        if creatives:
            require(self.request, "campaigns.add_creative")
        contract = booking.book(Contract(**values), creatives)
        return ContractSerializer(self.get_queryset().get(pk=contract.pk)).data

    def store(self, instance: Contract) -> None:
        booking.book(instance)

    def perform_update(self, serializer: serializers.BaseSerializer[Any]) -> None:
        sent, stored = serializer.initial_data.get("creatives"), serializer.instance
        if stored and sent not in (None, [creative.pk for creative in stored.creatives.all()]):
            raise Refusal("Change a contract's creatives at /api/v1/creatives/.", "creatives")
        super().perform_update(serializer)

    def perform_destroy(self, instance: Contract) -> None:
        delete_contract(instance)

    @_step
    @action(["post"], detail=True)
    def book(self, request: Request, pk: str) -> Response:
        """Book a draft or a hold, or reopen a completed or cancelled contract."""
        return self._take_step(Status.BOOKED)

    @extend_schema(request=HoldSerializer)
    @action(["post"], detail=True)
    def hold(self, request: Request, pk: str) -> Response:
        """Reserve the inventory until `hold_until`, or extend a hold."""
        return self._take_step(Status.HELD, HoldSerializer)

    @_step
    @action(["post"], detail=True)
    def release(self, request: Request, pk: str) -> Response:
        """Make it a draft again, which frees its inventory."""
        return self._take_step(Status.DRAFT)

    @_step
    @action(["post"], detail=True)
    def pause(self, request: Request, pk: str) -> Response:
        """Stop serving. The contract keeps its inventory."""
        return self._take_step(Status.PAUSED)

    @_step
    @action(["post"], detail=True)
    def resume(self, request: Request, pk: str) -> Response:
        """Serve a paused contract again."""
        return self._take_step(Status.BOOKED, only_from=(Status.PAUSED, Status.BOOKED))

    @_step
    @action(["post"], detail=True)
    def complete(self, request: Request, pk: str) -> Response:
        """End the contract now, and free what it has not delivered."""
        return self._take_step(Status.COMPLETED)

    @_step
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """Call it off, and free its inventory. What was delivered is still billed."""
        return self._take_step(Status.CANCELLED)

    def _take_step(
        self,
        status: Status,
        body: type[StrictSerializer] = StepSerializer,
        only_from: tuple[str, ...] = tuple(Status),
    ) -> Response:
        values = validated(body, self.request.data)
        with self.editing() as contract:
            if values.get("version", contract.version) != contract.version:
                raise Stale(contract.name)
            if contract.status not in only_from:
                raise ApiError(409, "wrong_status", f"“{contract}” is not {only_from[0]}.")
            change_status(contract.pk, status, values.get("hold_until"))
        return Response(ContractSerializer(self.get_object()).data)
