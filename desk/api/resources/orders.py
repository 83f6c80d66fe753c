from functools import cached_property
from typing import Any

from django.contrib.auth.models import User
from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from billing.currency import Currency
from billing.orders import order_value
from campaigns.errors import Refusal
from campaigns.models import Agency, Contract, Order
from desk.api import idempotency
from desk.api.fields import DeadlineField, ModelJson, StrictSerializer, validated
from desk.api.filters import IdFilter, NameFilters, ordering_filter, text_filter
from desk.api.permissions import require
from desk.api.resources.advertisers import PartyView
from desk.api.resources.contract_json import (
    BookingSerializer,
    ContractSerializer,
    HoldSerializer,
    StepSerializer,
    booking_request,
    version_field,
)
from desk.api.resources.files import money
from desk.api.schema import error
from desk.api.views import Resource
from desk.dashboards.headlines import recent_click_rate
from desk.selling.orders import renew_order, with_lines
from inventory.booking import orders

Status = Contract.Status

MAX_LINES = 200

_step = extend_schema(request=StepSerializer)
#: What may change in a line between reading an order and sending it back.
_COUNTED = ("delivered", "clicks", "shortfall", "audience")
_DRAFT = OpenApiExample(
    "A draft, which claims nothing",
    {
        "name": "Spring",
        "advertiser": 1,
        "status": "draft",
        "discount": "10",
        "lines": [
            {"name": name, "start": "2030-05-03", "end": "2030-05-16", "impressions": 50_000}
            for name in ("Spring: boots", "Spring: coats")
        ],
    },
    request_only=True,
)


class AgencySerializer(ModelJson):
    class Meta:
        model = Agency
        fields = ["id", "name", "contact", "email", "address", "notes"]


class AgencyView(PartyView):
    """Who buys for advertisers. One that has orders cannot be deleted."""

    subject = "campaigns.agency"
    queryset = Agency.objects.order_by("id")
    serializer_class = AgencySerializer


class OrderValueSerializer(StrictSerializer):
    gross = money()
    discount = money()
    commission = money()
    net = money()


class OrderSerializer(ModelJson):
    version = version_field()
    advertiser_name = serializers.CharField(source="advertiser.name", read_only=True)
    agency_name = serializers.CharField(source="agency.name", read_only=True, allow_null=True)
    seller = serializers.SlugRelatedField[User](
        "username",
        queryset=User.objects.all(),
        required=False,
        allow_null=True,
        help_text="A login name. For a new order, the caller's unless given.",
    )
    status: Any = serializers.SerializerMethodField(help_text="That of its liveliest line.")
    value = serializers.SerializerMethodField(
        "value_of", help_text="If every line that is not cancelled reaches its goal."
    )
    lines: Any = ContractSerializer(many=True, read_only=True)

    class Meta:
        model = Order
        fields = [
            *("id", "name", "advertiser", "advertiser_name", "agency", "agency_name", "seller"),
            *("purchase_order", "discount", "commission", "notes", "status", "value", "lines"),
            *("version", "created"),
        ]

    @extend_schema_field(serializers.ChoiceField(Status.choices))
    def get_status(self, order: Order) -> str:
        leader = orders.leading_line(list(order.lines.all()))
        return leader.status if leader else Status.DRAFT

    @extend_schema_field(OrderValueSerializer)
    def value_of(self, order: Order) -> Any:
        value = order_value(order, list(order.lines.all()), *self._basis)
        return OrderValueSerializer(value.amounts).data

    @cached_property
    def _basis(self) -> tuple[Currency, float]:
        return Currency.load(), recent_click_rate()


class LineSerializer(BookingSerializer):
    class Meta(BookingSerializer.Meta):
        fields = [f for f in BookingSerializer.Meta.fields if f not in ("advertiser", "order")]


class NewOrderSerializer(OrderSerializer):
    status = serializers.ChoiceField(
        Status.choices, required=False, help_text="For the lines that give none."
    )
    hold_until = DeadlineField(required=False, help_text="For the lines that give none.")
    lines = serializers.ListSerializer(
        child=LineSerializer(),
        required=False,
        allow_empty=False,
        max_length=MAX_LINES,
        help_text="Contracts, without their advertiser. Leave it out to add them later.",
    )
    version = serializers.IntegerField(read_only=True)

    class Meta(OrderSerializer.Meta):
        fields = [*OrderSerializer.Meta.fields, "hold_until"]


class OrderFilters(NameFilters):
    advertiser = IdFilter()
    agency = IdFilter()
    seller = text_filter("seller__username", "A login name.")
    purchase_order = text_filter("purchase_order", "The whole number, in any case.")
    ordering = ordering_filter("name", "created")


class OrderView(Resource):
    """Contracts that are signed together. They are held, booked or refused together."""

    subject = "campaigns.order"
    serializer_class = OrderSerializer
    filterset_class = OrderFilters

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        require(request, "campaigns.view_contract")

    def get_queryset(self) -> QuerySet[Order]:
        return with_lines(Order.objects.order_by("id"))

    @extend_schema(
        request=NewOrderSerializer,
        parameters=[idempotency.PARAMETER],
        examples=[_DRAFT],
        responses={201: OrderSerializer, 422: error("`key_reused`")},
    )
    def create(self, request: Request) -> Response:
        """Book an order with all of its lines, or none. An oversell is 409 with `lines`."""
        return idempotency.created(request, "api:order-detail", self._book_new)

    def _book_new(self) -> Any:
        values = {"seller": self.request.user} | validated(NewOrderSerializer, self.request.data)
        shared = {name: values.pop(name) for name in ("status", "hold_until") if name in values}
        requests = [booking_request(self.request, shared | x) for x in values.pop("lines", [])]
        if requests:
            require(self.request, "campaigns.add_contract")
        return self._json(orders.book_order(Order(**values), requests).pk)

    def store(self, instance: Order) -> None:
        orders.book_order(instance)

    def perform_update(self, serializer: serializers.BaseSerializer[Any]) -> None:
        sent, stored = serializer.initial_data, OrderSerializer(serializer.instance).data
        if "lines" in sent and _terms(sent["lines"]) != _terms(stored["lines"]):
            raise Refusal("Change an order's lines at /api/v1/contracts/.", "lines")
        if sent.get("status", stored["status"]) != stored["status"]:
            raise Refusal("Change an order's status with a step, such as book/.", "status")
        super().perform_update(serializer)

    def perform_destroy(self, instance: Order) -> None:
        if instance.lines.exists():
            require(self.request, "campaigns.delete_contract")
        orders.delete_order(instance)

    @_step
    @action(["post"], detail=True)
    def book(self, request: Request, pk: str) -> Response:
        """Book its drafts and holds, or all lines of a cancelled order."""
        return self._take_step(orders.BOOK)

    @extend_schema(request=HoldSerializer)
    @action(["post"], detail=True)
    def hold(self, request: Request, pk: str) -> Response:
        """Hold its drafts and holds until `hold_until`."""
        return self._take_step(orders.HOLD, HoldSerializer)

    @_step
    @action(["post"], detail=True)
    def release(self, request: Request, pk: str) -> Response:
        """Make drafts of its holds, or of all lines of a cancelled order."""
        return self._take_step(orders.RELEASE)

    @_step
    @action(["post"], detail=True)
    def pause(self, request: Request, pk: str) -> Response:
        """Pause its booked lines."""
        return self._take_step(orders.PAUSE)

    @_step
    @action(["post"], detail=True)
    def resume(self, request: Request, pk: str) -> Response:
        """Serve its paused lines again."""
        return self._take_step(orders.RESUME)

    @_step
    @action(["post"], detail=True)
    def complete(self, request: Request, pk: str) -> Response:
        """End its booked and paused lines now."""
        return self._take_step(orders.COMPLETE)

    @_step
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """Call off all lines that have not ended. What was delivered is still billed."""
        return self._take_step(orders.CANCEL)

    @extend_schema(request=StepSerializer, responses={201: OrderSerializer})
    @action(["post"], detail=True)
    def renew(self, request: Request, pk: str) -> Response:
        """Save the order that follows this one, as a draft."""
        for model in ("order", "contract", "creative"):
            require(request, f"campaigns.add_{model}")
        values = validated(StepSerializer, request.data)
        return Response(self._json(renew_order(self.get_object().pk, **values).pk), 201)

    def _take_step(
        self, step: orders.OrderStep, body: type[StrictSerializer] = StepSerializer
    ) -> Response:
        require(self.request, "campaigns.change_contract")
        pk = self.get_object().pk
        orders.take_order_step(pk, step, **validated(body, self.request.data))
        return Response(self._json(pk))

    def _json(self, pk: int) -> Any:
        return OrderSerializer(self.get_queryset().get(pk=pk)).data


def _terms(lines: Any) -> Any:
    """An order's lines in JSON, less their counts."""
    if not (isinstance(lines, list) and all(isinstance(line, dict) for line in lines)):
        return lines
    return [{name: v for name, v in line.items() if name not in _COUNTED} for line in lines]
