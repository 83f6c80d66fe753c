from django.contrib.auth.models import User
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_serializer
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.models import Advertiser, Agency, Contract, Order
from campaigns.targeting import MAX_LENGTH
from desk.api.fields import DayField, IdField, StrictSerializer, parameters
from desk.api.resources.constraints import TARGETING_HELP
from desk.api.resources.contract_json import AudienceSerializer
from desk.api.resources.files import JSON, format_field, json_or_file, money
from desk.api.views import Endpoint
from desk.reports.delivery import delivery_report
from desk.reports.exports import report_file
from desk.reports.selection import AMOUNTS, SORTS, select


class ReportQuery(StrictSerializer):
    by = serializers.CharField(
        required=False,
        max_length=100,
        help_text="`day` (unless given), `advertiser`, `order`, `agency`, `seller`, `contract`, "
        "`creative`, `placement` or `attribute:NAME`.",
    )
    start = DayField(required=False, help_text="Without dates: 30 days, or the contract's flight.")
    end = DayField(required=False)
    advertiser = IdField(queryset=Advertiser.objects.all(), required=False)
    contract = IdField(queryset=Contract.objects.all(), required=False)
    order = IdField(queryset=Order.objects.all(), required=False)
    agency = IdField(queryset=Agency.objects.all(), required=False)
    seller = serializers.SlugRelatedField[User](
        "username", queryset=User.objects.all(), required=False, help_text="A login name."
    )
    amounts = serializers.ChoiceField(
        list(AMOUNTS), required=False, help_text="What `revenue` is. `gross` unless given."
    )
    placement = serializers.CharField(required=False, max_length=200, help_text="Its name.")
    targeting = serializers.CharField(
        required=False, allow_blank=True, max_length=MAX_LENGTH, help_text=TARGETING_HELP
    )
    sort = serializers.ChoiceField(SORTS, required=False)
    format = format_field()


class FiguresSerializer(StrictSerializer):
    impressions = serializers.IntegerField()
    clicks = serializers.IntegerField()
    click_rate = serializers.FloatField(allow_null=True, help_text="A fraction.")
    revenue = money()
    ecpm = money(allow_null=True)
    measurable = serializers.IntegerField(help_text="Impressions whose viewability was measured.")
    viewable = serializers.IntegerField()
    viewability = serializers.FloatField(allow_null=True, help_text="Viewable ÷ measurable.")
    audience = AudienceSerializer(help_text="By contract, or for one `contract`. Otherwise nulls.")


@extend_schema_field({"oneOf": [{"type": "integer"}, {"type": "string", "nullable": True}]})
class RowKeyField(serializers.ReadOnlyField):
    pass


class ReportRowSerializer(FiguresSerializer):
    key = RowKeyField(help_text="The day, id or value. Null for counts that did not record it.")
    name = serializers.CharField()
    contract = serializers.IntegerField(
        source="contract.pk", allow_null=True, help_text="In a report by contract or creative."
    )


@extend_schema_serializer(many=False)
class ReportSerializer(StrictSerializer):
    by = serializers.CharField(source="selection.by")
    start = serializers.DateField(source="selection.period.start")
    end = serializers.DateField(source="selection.period.end")
    amounts = serializers.CharField(source="selection.amounts")
    currency = serializers.CharField(source="currency.code")
    total = FiguresSerializer()
    rows = ReportRowSerializer(many=True)


class ReportView(Endpoint, viewsets.ViewSet):
    """Impressions, clicks, viewability and revenue, as on the Delivery report page."""

    subject = "reports.report"

    @extend_schema(parameters=[ReportQuery], responses=json_or_file(ReportSerializer))
    def list(self, request: Request) -> HttpResponse:
        query = parameters(ReportQuery, request)
        file_format = query.pop("format")
        report = delivery_report(select(**query))
        if file_format == JSON:
            return Response(ReportSerializer(report).data)
        return report_file(report, file_format)
