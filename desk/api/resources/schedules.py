from datetime import date
from typing import Any

import numpy as np
from django.db.models import Prefetch
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.errors import Refusal
from campaigns.models import Contract
from campaigns.wording import listed
from desk.api.fields import MAX_ID, DayField, ModelJson, StrictSerializer, parameters
from desk.api.pagination import PageQuery
from desk.api.views import Endpoint
from engine.arrays import Bools
from scheduling.models import Schedule, ScheduleDay
from scheduling.probability_table import ProbabilityTable


class ScheduleSerializer(ModelJson):
    days = serializers.SerializerMethodField()
    stale = serializers.BooleanField(source="is_stale")

    class Meta:
        model = Schedule
        fields = [
            *("id", "published", "planned", "stale", "days"),
            *("estimator", "explorer", "expected_click_rate"),
        ]

    def get_days(self, schedule: Schedule) -> list[date]:
        return [day.date for day in schedule.days.all()]


class DayQuery(PageQuery):
    date = DayField(required=False, help_text="One of the schedule's days. The first unless given.")
    contract = serializers.IntegerField(required=False, min_value=1, max_value=MAX_ID)


class QuotaSerializer(StrictSerializer):
    contract = serializers.IntegerField()
    name = serializers.CharField(allow_null=True, help_text="Null if it has since been deleted.")
    quota = serializers.IntegerField(help_text="Impressions wanted in what was left of the day.")
    shortfall = serializers.IntegerField(help_text="Of those, the ones that did not fit.")
    expected_click_rate = serializers.FloatField()


class ProbabilitySerializer(StrictSerializer):
    segment = serializers.CharField(help_text="Written as targeting is.")
    contract = serializers.IntegerField()
    probability = serializers.FloatField(help_text="Of being shown in one slot.")


class ScheduleView(Endpoint, viewsets.ReadOnlyModelViewSet[Schedule]):
    """The last few published schedules, the newest first. None is ever changed."""

    subject = "scheduling.schedule"
    queryset = Schedule.objects.defer("memory", "targets", "creative_weights").prefetch_related(
        Prefetch("days", ScheduleDay.objects.only("date"))
    )
    serializer_class = ScheduleSerializer

    @action(detail=False)
    def current(self, request: Request) -> Response:
        """The schedule that is being served."""
        if (schedule := self.get_queryset().first()) is None:
            raise NotFound("No schedule has been published yet.")
        return Response(ScheduleSerializer(schedule).data)

    @extend_schema(parameters=[DayQuery], responses=QuotaSerializer(many=True))
    @action(detail=True)
    def quotas(self, request: Request, pk: str) -> Response:
        """What each contract is to deliver on one day."""
        table, chosen = self._day()
        columns = self._page(np.flatnonzero(chosen))
        ids = table.contracts[columns].tolist()
        names = dict(Contract.objects.filter(pk__in=ids).values_list("pk", "name"))
        return self.get_paginated_response(
            [
                {
                    "contract": contract,
                    "name": names.get(contract),
                    "quota": round(table.quotas[column]),
                    "shortfall": round(table.shortfalls[column]),
                    "expected_click_rate": float(table.click_rates[column]),
                }
                for contract, column in zip(ids, columns, strict=True)
            ]
        )

    @extend_schema(parameters=[DayQuery], responses=ProbabilitySerializer(many=True))
    @action(detail=True)
    def probabilities(self, request: Request, pk: str) -> Response:
        """One day's display probabilities. Those of 0 are left out."""
        table, chosen = self._day()
        cells = table.probabilities.tocoo()
        return self.get_paginated_response(
            [
                {
                    "segment": table.label(cells.row[cell]),
                    "contract": int(table.contracts[cells.col[cell]]),
                    "probability": float(cells.data[cell]),
                }
                for cell in self._page(np.flatnonzero(chosen[cells.col] & (cells.data > 0)))
            ]
        )

    def _day(self) -> tuple[ProbabilityTable, Bools]:
        """The table that was asked for, and which of its contracts."""
        query = parameters(DayQuery, self.request)
        days = {day.date: day for day in self.get_object().days.all()}
        day = days.get(query.get("date", min(days)))
        if day is None:
            raise Refusal(f"This schedule covers {listed(map(str, days))}.", "date")
        table = day.table()
        return table, table.contracts == query.get("contract", table.contracts)

    def _page(self, positions: Any) -> list[int]:
        return list(self.paginate_queryset(positions) or [])
