from django.http import HttpResponse
from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from billing.statements import statement
from campaigns import clock
from campaigns.models import Advertiser, Contract
from campaigns.periods import Period
from desk.api.fields import IdField, StrictSerializer, parameters
from desk.api.resources.files import JSON, format_field, json_or_file, money
from desk.api.views import Endpoint
from desk.reports.exports import statement_file


class StatementQuery(StrictSerializer):
    month = serializers.CharField(
        required=False, max_length=20, help_text="Such as `2027-05`. This month unless given."
    )
    advertiser = IdField(queryset=Advertiser.objects.all(), required=False)
    format = format_field()


class StatementLineSerializer(StrictSerializer):
    advertiser = serializers.IntegerField(source="contract.advertiser_id")
    advertiser_name = serializers.CharField(source="contract.advertiser.name")
    contract = serializers.IntegerField(source="contract.pk")
    name = serializers.CharField(source="contract.name")
    pricing = serializers.ChoiceField(Contract.Pricing.choices, source="contract.pricing")
    price = money(source="contract.price")
    goal = serializers.IntegerField(source="contract.impressions")
    impressions = serializers.IntegerField()
    clicks = serializers.IntegerField()
    billable = serializers.IntegerField(help_text="The clicks or impressions within the goal.")
    unit = serializers.ChoiceField(["impressions", "clicks"])
    billed_before = money()
    amount = money()


@extend_schema_serializer(many=False)
class StatementSerializer(StrictSerializer):
    start = serializers.DateField(source="month.start")
    end = serializers.DateField(source="month.end")
    provisional = serializers.BooleanField(help_text="The month is not over.")
    currency = serializers.CharField(source="currency.code")
    total = money()
    lines = StatementLineSerializer(many=True)


class StatementView(Endpoint, viewsets.ViewSet):
    """What to bill for one month, by contract."""

    subject = "reports.statement"

    @extend_schema(parameters=[StatementQuery], responses=json_or_file(StatementSerializer))
    def list(self, request: Request) -> HttpResponse:
        query = parameters(StatementQuery, request)
        month = Period.parse_month(query.get("month", f"{clock.today():%Y-%m}"))
        result = statement(month, query.get("advertiser"))
        if query["format"] == JSON:
            return Response(StatementSerializer(result).data)
        return statement_file(result, query["format"])
