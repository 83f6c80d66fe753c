from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from desk.api.fields import StrictSerializer, SwitchField
from desk.api.views import Endpoint
from desk.imports.importers import TRAFFIC
from desk.imports.reader.limits import MAX_COLUMNS
from desk.imports.reader.options import DATE_ORDERS, Options, read_conditions, read_mapping


def _text(help_text: str) -> serializers.CharField:
    return serializers.CharField(required=False, max_length=200, help_text=help_text)


def _repeated(help_text: str) -> serializers.ListField:
    text = serializers.CharField(max_length=400, allow_blank=True)
    return serializers.ListField(
        child=text, required=False, max_length=MAX_COLUMNS, help_text=f"{help_text} Repeatable."
    )


class TrafficFileSerializer(StrictSerializer):
    """The fields are the options of the command `import_traffic`."""

    file = serializers.FileField(help_text="CSV, TSV, XLSX, XLS or ODS; text may be in a gzip.")
    dry_run = SwitchField(required=False, help_text="Check and report, but change nothing.")
    placement = _repeated("A placement that gets all page views of the rows which name none.")
    slots = serializers.IntegerField(required=False, help_text="Each placement's ads on a page.")
    as_forecast = SwitchField(required=False, help_text="Your own forecast, at face value.")
    keep_last_day = SwitchField(required=False, help_text="Even if it looks partial.")
    count_rows = SwitchField(required=False, help_text="The file is a log: each row counts 1.")
    map = _repeated("`OURS=THEIRS`, such as `pageviews=Sessions`.")
    ignore = _repeated("A column to leave out.")
    attributes = _repeated("A column that becomes an attribute. By default, all text columns.")
    only = _repeated("`COLUMN=VALUE`: read only such rows.")
    date_order = serializers.ChoiceField(DATE_ORDERS, required=False)
    encoding = _text("Such as `cp1252`. By default, it is detected.")
    table = _text("A sheet's name or a table's number. By default, the best fit.")


class TrafficImportSerializer(StrictSerializer):
    summary = serializers.CharField()
    dry_run = serializers.BooleanField()
    rows = serializers.IntegerField()
    pageviews = serializers.IntegerField(help_text="In the file, however many placements get them.")
    average_day = serializers.IntegerField()
    first_date = serializers.DateField()
    last_date = serializers.DateField()
    days = serializers.IntegerField()
    segments = serializers.IntegerField()
    placements = serializers.ListField(child=serializers.CharField())
    replaced = serializers.IntegerField(help_text="Page views imported before for the same days.")
    estimated = serializers.IntegerField(help_text="Page views that stand in for empty cells.")
    columns = serializers.DictField(child=serializers.CharField(), help_text="Headings by role.")
    attributes = serializers.DictField(child=serializers.CharField())
    left_out = serializers.DictField(child=serializers.CharField(), help_text="Why, by heading.")
    notes = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="Where the file is far from what the site has."
    )


class TrafficView(Endpoint, viewsets.ViewSet):
    """Import page views. Days that were imported before are replaced, so a retry is safe."""

    subject = "inventory.traffic"
    parser_classes = [MultiPartParser]

    @extend_schema(request=TrafficFileSerializer, responses={200: TrafficImportSerializer})
    def create(self, request: Request) -> Response:
        body = TrafficFileSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        given = dict(body.validated_data)
        file, dry_run = given.pop("file"), given.pop("dry_run", False)
        summary = TRAFFIC.run(file.read(), _options(given), dry_run)
        return Response(TrafficImportSerializer(summary.as_json()).data)


def _options(given: dict[str, Any]) -> Options:
    if "attributes" in given:
        given["attributes"] = list(filter(None, given["attributes"]))
    return Options(
        mapping=read_mapping(given.pop("map", [])),
        only=read_conditions(given.pop("only", [])),
        ignored=given.pop("ignore", []),
        placements=given.pop("placement", []),
        **given,
    )
