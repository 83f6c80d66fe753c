from datetime import date
from typing import Any

import django_filters
from django.db.models import Prefetch, QuerySet
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from billing.prices import date_price
from campaigns import clock
from campaigns.audience import with_audience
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
    MakeGoodChoiceSerializer,
    MakeGoodsSerializer,
    StepSerializer,
    booking_request,
)
from desk.api.schema import error
from desk.api.views import Resource
from desk.selling import make_goods
from inventory import booking
from inventory.booking.errors import Stale
from inventory.booking.lifecycle import change_status, delete_contract
from scheduling.projections import with_shortfall

Status = Contract.Status

_step = extend_schema(request=StepSerializer)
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
    order = IdFilter()
    status = django_filters.MultipleChoiceFilter(choices=Status.choices, distinct=False)
    runs_from = day_filter("end", "gte", "The flight includes this day or a later one.")
    runs_until = day_filter("start", "lte", "The flight includes this day or an earlier one.")
    at_risk = SwitchFilter(method="by_risk")
    ordering = ordering_filter("name", "start", "end", "impressions", "created")

    def by_risk(self, contracts: QuerySet[Contract], _: str, risky: bool) -> QuerySet[Contract]:
        return contracts.filter(shortfall__gt=0) if risky else contracts.filter(shortfall=0)  # type: ignore[misc]


class ContractView(Resource):
    """Guarantees of impressions or of a share. Every write is checked against the inventory."""

    subject = "campaigns.contract"
    serializer_class = ContractSerializer
    filterset_class = ContractFilters
    _price_from: date | None = None

    def get_queryset(self) -> QuerySet[Contract]:
        return (
            with_shortfall(with_audience(Contract.objects.all()), clock.now())
            .select_related("advertiser")
            .prefetch_related(Prefetch("creatives", Creative.objects.only("contract")))
            .prefetch_related("earlier_prices")
            .order_by("id")
        )

    @extend_schema(
        request=BookingSerializer,
        parameters=[idempotency.PARAMETER],
        examples=[_DRAFT],
        responses={201: ContractSerializer, 422: error("`key_reused`")},
    )
    def create(self, request: Request) -> Response:
        """Book a contract, or save it as a draft or a hold. An oversell is 409 with `available`."""
        return idempotency.created(request, "api:contract-detail", self._book_new)

    def _book_new(self) -> Any:
        new = booking_request(self.request, validated(BookingSerializer, self.request.data))
        return self._json(booking.book(new.contract, new.creatives))

    def _json(self, contract: Contract) -> Any:
        return ContractSerializer(self.get_queryset().get(pk=contract.pk)).data

    def store(self, instance: Contract) -> None:
        date_price(instance, self._price_from)
        booking.book(instance)

    def perform_update(self, serializer: serializers.BaseSerializer[Any]) -> None:
        sent, stored = serializer.initial_data.get("creatives"), serializer.instance
        if stored and sent not in (None, [creative.pk for creative in stored.creatives.all()]):
            raise Refusal("Change a contract's creatives at /api/v1/creatives/.", "creatives")
        self._price_from = serializer.validated_data.pop("price_from", None)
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

    @extend_schema(responses=MakeGoodsSerializer)
    @action(["get"], detail=True)
    def make_goods(self, request: Request, pk: str) -> Response:
        """The checked ways out for a contract that ended short or is at risk."""
        contract = self.get_object()
        found = {"missing": make_goods.missing(contract), "offers": make_goods.make_goods(contract)}
        return Response(MakeGoodsSerializer(found).data)

    @extend_schema(request=MakeGoodChoiceSerializer)
    @action(["post"], detail=True)
    def make_good(self, request: Request, pk: str) -> Response:
        """Book one of its make-goods. It answers with the contract, or with the new free line."""
        contract, choice = self.get_object(), validated(MakeGoodChoiceSerializer, request.data)
        if choice["kind"] == make_goods.Kind.FREE_LINE:
            for permission in make_goods.FREE_LINE_PERMISSIONS:
                require(request, permission)
        return Response(self._json(make_goods.make_good(contract.pk, **choice)))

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
