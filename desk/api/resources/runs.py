from drf_spectacular.utils import extend_schema
from rest_framework import viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from desk.api.fields import ModelJson
from desk.api.views import Endpoint
from scheduling.models import Run
from scheduling.runs import request_run


class RunSerializer(ModelJson):
    class Meta:
        model = Run
        fields = [
            *("id", "kind", "status", "requested_by", "started", "updated"),
            *("step", "progress", "error", "schedule_number"),
        ]


class RunView(Endpoint, viewsets.ReadOnlyModelViewSet[Run]):
    """Attempts to publish a schedule, the newest first."""

    subject = "scheduling.run"
    queryset = Run.objects.all()
    serializer_class = RunSerializer

    @extend_schema(request=None, responses={202: RunSerializer})
    def create(self, request: Request) -> Response:
        """Ask the workers to re-optimise now. Poll the run for its progress."""
        return Response(RunSerializer(request_run(request.user.get_username())).data, 202)
