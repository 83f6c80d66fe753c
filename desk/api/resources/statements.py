from django.http import HttpResponse
from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from billing.closing import close_month, reopen_month
from billing.lines import StatementLine
from billing.statements import statement
from campaigns import clock
from campaigns.models import Advertiser, Contract
from campaigns.periods import Period
from desk.api.fields import IdField, StrictSerializer, SwitchField, parameters, validated
from desk.api.resources.files import JSON, format_field, json_or_file, money
from desk.api.views import Endpoint
from desk.reports.exports import statement_file


class StatementQuery(StrictSerializer):
    month = serializers.CharField(
        required=False, max_length=20, help_text="Such as `2027-05`. This month unless given."
    )
    advertiser = IdField(queryset=Advertiser.objects.all(), required=False)
    format = format_field()


class CloseSerializer(StrictSerializer):
    month = serializers.CharField(max_length=20, help_text="Such as `2027-05`.")
    with_earlier = SwitchField(default=False, help_text="First close the open months before it.")


class ReopenSerializer(StrictSerializer):
    month = serializers.CharField(max_length=20, help_text="The latest closed month.")
    reason = serializers.CharField(max_length=500)


def _of_order(source: str) -> serializers.CharField:
    return serializers.CharField(source=f"contract.order.{source}", allow_null=True)


class StatementLineSerializer(StrictSerializer):
    advertiser = serializers.IntegerField(source="contract.advertiser_id")
    advertiser_name = serializers.CharField(source="contract.advertiser.name")
    contract = serializers.IntegerField(source="contract.pk")
    name = serializers.CharField(source="contract.name")
    pricing = serializers.ChoiceField(Contract.Pricing.choices, source="rate.pricing")
    price = money(source="rate.rate", help_text="The last of the month's prices.")
    prices = serializers.CharField(source="price", help_text="All of them, in words.")
    goal = serializers.IntegerField(
        source="contract.impressions", help_text="With a `share`, only an estimate."
    )
    share = serializers.FloatField(source="contract.share", allow_null=True)
    impressions = serializers.IntegerField()
    clicks = serializers.IntegerField()
    billable = serializers.IntegerField(
        help_text="The impressions, clicks or days that are paid for."
    )
    unit = serializers.ChoiceField(["impressions", "clicks", "days"])
    billed_before = money()
    amount = money(help_text="Gross.")
    discount = money()
    commission = money()
    net = money(source="amounts.net")
    order = serializers.IntegerField(source="contract.order_id", allow_null=True)
    order_name = _of_order("name")
    purchase_order = _of_order("purchase_order")
    agency_name = _of_order("agency.name")
    seller_name = _of_order("seller_name")
    adjusts = serializers.SerializerMethodField(
        help_text="In an adjustment, the closed month that it belongs to, such as `2027-05`."
    )
    cause = serializers.CharField(help_text="Of an adjustment.")

    def get_adjusts(self, line: StatementLine) -> str | None:
        return f"{line.adjusts:%Y-%m}" if line.adjusts else None


@extend_schema_serializer(many=False)
class StatementSerializer(StrictSerializer):
    start = serializers.DateField(source="month.start")
    end = serializers.DateField(source="month.end")
    provisional = serializers.BooleanField(help_text="The month is not over.")
    currency = serializers.CharField(source="currency.code")
    closed = serializers.DateTimeField(
        source="closed.closed", allow_null=True, help_text="When it was closed, if it is."
    )
    total = money(help_text="Gross, adjustments included.")
    discount = money(source="amounts.discount")
    commission = money(source="amounts.commission")
    net = money(source="amounts.net")
    lines = StatementLineSerializer(many=True)


class StatementView(Endpoint, viewsets.ViewSet):
    """What to bill for one month, by contract."""

    subject = "reports.statement"
    write_permission = "billing.add_closedmonth"

    @extend_schema(parameters=[StatementQuery], responses=json_or_file(StatementSerializer))
    def list(self, request: Request) -> HttpResponse:
        query = parameters(StatementQuery, request)
        month = Period.parse_month(query.get("month", f"{clock.today():%Y-%m}"))
        result = statement(month, query.get("advertiser"))
        if query["format"] == JSON:
            return Response(StatementSerializer(result).data)
        return statement_file(result, query["format"])

    @extend_schema(request=CloseSerializer, responses=StatementSerializer)
    @action(["post"], detail=False)
    def close(self, request: Request) -> Response:
        """Close a month that is over. Later changes to it are adjustments in the next open one."""
        values = validated(CloseSerializer, request.data)
        month = Period.parse_month(values["month"])
        close_month(month, request.user.get_username(), values["with_earlier"])
        return Response(StatementSerializer(statement(month)).data)

    @extend_schema(request=ReopenSerializer, responses=StatementSerializer)
    @action(["post"], detail=False)
    def reopen(self, request: Request) -> Response:
        """Reopen the latest closed month. It takes a superuser, and is recorded."""
        if not request.user.is_superuser:
            raise PermissionDenied("Only a superuser can reopen a month.")
        values = validated(ReopenSerializer, request.data)
        month = Period.parse_month(values["month"])
        reopen_month(month, request.user, values["reason"])
        return Response(StatementSerializer(statement(month)).data)
