from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.vocabulary import Vocabulary
from desk.api.fields import StrictSerializer
from desk.api.views import Endpoint


class AttributeSerializer(StrictSerializer):
    name = serializers.CharField()
    values = serializers.ListField(child=serializers.CharField())


class AttributeView(Endpoint, viewsets.ViewSet):
    """Every attribute and value that targeting can name, the built-in ones included."""

    subject = "campaigns.attribute"

    @extend_schema(responses=AttributeSerializer(many=True))
    def list(self, request: Request) -> Response:
        known = Vocabulary.load().values
        return Response([{"name": name, "values": values} for name, values in known.items()])
