from typing import Any

from rest_framework import serializers

from campaigns.models import Contract, Creative
from desk.api.fields import DeadlineField, ModelJson, StrictSerializer
from desk.api.resources.constraints import TARGETING_HELP
from desk.api.resources.creatives import AD_FIELDS

MAX_CREATIVES = 100
_HOLD_HELP = "A moment, or a day such as `2027-05-06`, which is held to its end."


def _version() -> serializers.IntegerField:
    return serializers.IntegerField(
        required=False,
        min_value=0,
        max_value=2**31 - 1,
        help_text="Grows with each edit. Send it back to get 409 if there has been one since.",
    )


class ContractSerializer(ModelJson):
    version = _version()
    hold_until = DeadlineField(required=False, allow_null=True, help_text=_HOLD_HELP)
    advertiser_name = serializers.CharField(source="advertiser.name", read_only=True)
    creatives = serializers.PrimaryKeyRelatedField[Creative](many=True, read_only=True)
    delivered = serializers.IntegerField(
        read_only=True, help_text="All impressions that count toward the goal."
    )
    clicks = serializers.IntegerField(read_only=True)
    shortfall = serializers.IntegerField(
        read_only=True, help_text="Impressions that it is at risk of missing."
    )

    class Meta:
        model = Contract
        fields = [
            *("id", "name", "advertiser", "advertiser_name", "status", "hold_until"),
            *("start", "end", "impressions", "targeting", "constraint", "creatives"),
            *("pricing", "price", "importance", "pace", "rotation", "once_per_page", "notes"),
            *("delivered_elsewhere", "delivered", "clicks", "shortfall", "version", "created"),
        ]
        extra_kwargs = {"targeting": {"help_text": f"{TARGETING_HELP} Empty means everywhere."}}


class NewCreativeSerializer(ModelJson):
    class Meta:
        model = Creative
        fields = AD_FIELDS


class BookingSerializer(ContractSerializer):
    creatives: Any = serializers.ListSerializer(
        child=NewCreativeSerializer(),
        required=False,
        max_length=MAX_CREATIVES,
        help_text="Booked with the contract, so that their sizes are part of the check.",
    )
    version = serializers.IntegerField(read_only=True)


class StepSerializer(StrictSerializer):
    version = _version()


class HoldSerializer(StepSerializer):
    hold_until = DeadlineField(help_text=_HOLD_HELP)
