from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request

from billing.models import EarlierPrice
from campaigns.audience import audience_of
from campaigns.frequency import CAP_RANGE
from campaigns.models import Contract, Creative
from campaigns.models.contract import SHARE_RANGE
from desk.api.fields import DayField, DeadlineField, ModelJson, StrictSerializer
from desk.api.permissions import require
from desk.api.resources.constraints import TARGETING_HELP
from desk.api.resources.creatives import AD_FIELDS
from desk.selling.make_goods import Kind
from inventory.booking.requests import BookingRequest

MAX_CREATIVES = 100
_HOLD_HELP = "A moment, or a day such as `2027-05-06`, which is held to its end."
_OUT_OF_RANGE = ("min_value", "max_value", "max_digits", "max_whole_digits")


def version_field() -> serializers.IntegerField:
    return serializers.IntegerField(
        required=False,
        min_value=0,
        max_value=2**31 - 1,
        help_text="Grows with each edit. Send it back to get 409 if there has been one since.",
    )


class EarlierPriceSerializer(ModelJson):
    class Meta:
        model = EarlierPrice
        fields = ["until", "pricing", "price"]


class AudienceSerializer(StrictSerializer):
    share_achieved = serializers.FloatField(
        source="share", allow_null=True, help_text="A sponsor's percent of the matching page views."
    )
    share_sold = serializers.FloatField(source="sold", allow_null=True)
    reach = serializers.IntegerField(
        allow_null=True, help_text="The visitors of a capped contract."
    )
    average_frequency = serializers.FloatField(source="frequency", allow_null=True)


class ContractSerializer(ModelJson):
    price_from = DayField(
        required=False,
        write_only=True,
        help_text="In an edit, the day from which `price` holds. The contract's first day corrects "
        "the whole flight. Without it, a new price holds in all months that are open.",
    )
    earlier_prices = EarlierPriceSerializer(many=True, read_only=True)
    version = version_field()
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
    audience = serializers.SerializerMethodField(help_text="Of the whole flight.")

    class Meta:
        model = Contract
        fields = [
            *("id", "name", "advertiser", "advertiser_name", "status", "hold_until"),
            *("start", "end", "impressions", "targeting", "constraint", "creatives"),
            *("pricing", "price", "importance", "pace", "rotation", "once_per_page", "notes"),
            *("delivered_elsewhere", "delivered", "clicks", "shortfall", "version", "created"),
            *("order", "make_good_for", "price_from", "earlier_prices"),
            *("share", "takeover", "frequency_cap", "frequency_period", "audience"),
        ]
        read_only_fields = ["make_good_for"]
        extra_kwargs = {
            "targeting": {"help_text": f"{TARGETING_HELP} Empty means everywhere."},
            "impressions": {
                "required": False,
                "help_text": "The goal. A sponsorship needs none, and reads back its estimate.",
            },
            "share": {"error_messages": dict.fromkeys(_OUT_OF_RANGE, SHARE_RANGE)},
            "frequency_cap": {"error_messages": dict.fromkeys(_OUT_OF_RANGE, CAP_RANGE)},
        }

    @extend_schema_field(AudienceSerializer)
    def get_audience(self, contract: Contract) -> Any:
        return AudienceSerializer(audience_of(contract)).data

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        """Require the impressions of a contract that is to have a goal and has none yet."""
        stored = self.instance if isinstance(self.instance, Contract) else Contract()
        if attrs.get("share", stored.share) is not None:
            return {"impressions": None} | attrs
        keeps_goal = self.partial and not stored.is_sponsorship
        if "impressions" not in attrs and not keeps_goal:
            raise serializers.ValidationError({"impressions": "This field is required."})
        return attrs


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
    price_from = None  # type: ignore[assignment]

    class Meta(ContractSerializer.Meta):
        fields = [name for name in ContractSerializer.Meta.fields if name != "price_from"]


def booking_request(request: Request, values: dict[str, Any]) -> BookingRequest:
    """The new contract and creatives that a `BookingSerializer` has read."""
    creatives = [Creative(**fields) for fields in values.pop("creatives", [])]
    if creatives:
        require(request, "campaigns.add_creative")
    return BookingRequest(Contract(**values), creatives)


class MakeGoodChoiceSerializer(StrictSerializer):
    kind = serializers.ChoiceField(Kind.choices)
    text = serializers.CharField(
        required=False, max_length=500, help_text="Send it back to book only what you were offered."
    )


class MakeGoodsSerializer(StrictSerializer):
    missing = serializers.IntegerField(help_text="The impressions that are to be made good.")
    offers = MakeGoodChoiceSerializer(many=True)


class StepSerializer(StrictSerializer):
    version = version_field()


class HoldSerializer(StepSerializer):
    hold_until = DeadlineField(help_text=_HOLD_HELP)
