from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.amounts import PERCENT_DECIMALS
from campaigns.errors import Refusal
from campaigns.frequency import CapPeriod, FrequencyCap
from campaigns.models import Advertiser, Constraint, Contract
from campaigns.names import MAX_VALUE_LENGTH, PLACEMENT, attribute_value
from campaigns.numbers import MAX_COUNT
from campaigns.targeting import MAX_LENGTH, Targeting
from campaigns.vocabulary import Vocabulary
from campaigns.wording import suggestion
from desk.api.fields import (
    AmountField,
    DayField,
    IdField,
    StrictSerializer,
    SwitchField,
    parameters,
)
from desk.api.resources.constraints import TARGETING_HELP
from desk.api.views import Endpoint
from desk.reports.selection import ATTRIBUTE
from desk.selling.answers import answer_to
from inventory.availability.enquiry import Enquiry
from inventory.availability.offers import Change
from inventory.availability.quotes import QuotePart, by_value, by_week

WEEK = "week"


class AvailabilityQuery(StrictSerializer):
    start = DayField()
    end = DayField()
    targeting = serializers.CharField(
        required=False, allow_blank=True, max_length=MAX_LENGTH, help_text=TARGETING_HELP
    )
    constraint = IdField(
        queryset=Constraint.objects.all(), required=False, help_text="Saved targeting to add."
    )
    size = serializers.ListField(
        child=serializers.RegexField(
            r"^[1-9][0-9]{0,3}x[1-9][0-9]{0,3}$",
            error_messages={"invalid": "Write a size like 300x250."},
        ),
        required=False,
        max_length=100,
        help_text="A creative's size, such as `300x250`. Repeat it for several.",
    )
    once_per_page = SwitchField(required=False, help_text="Count each page only once.")
    frequency_cap = serializers.CharField(
        required=False, max_length=100, help_text="Such as `3/day`, `5/week` or `10/flight`."
    )
    frequency_period = serializers.ChoiceField(
        CapPeriod.choices, required=False, help_text="For a bare number. `day` unless given."
    )
    category = serializers.CharField(
        required=False,
        max_length=MAX_VALUE_LENGTH,
        help_text="Keep off the pages of other advertisers of this category.",
    )
    advertiser = IdField(
        queryset=Advertiser.objects.all(),
        required=False,
        help_text="The buyer, whose category counts and whose own contracts are no rivals. That "
        "of `contract` unless given.",
    )
    sponsorship = SwitchField(required=False, help_text="Adds `available_share`.")
    takeover = SwitchField(required=False, help_text="A sponsorship of every slot.")
    share = AmountField(
        None,
        PERCENT_DECIMALS,
        required=False,
        help_text="A sponsor's percent. Adds `fits` and perhaps `offers`.",
    )
    contract = IdField(
        queryset=Contract.objects.all(),
        required=False,
        help_text="A contract being edited, whose own claim is then left out.",
    )
    impressions = serializers.IntegerField(
        required=False,
        min_value=1,
        max_value=MAX_COUNT,
        help_text="Still to deliver. Adds `fits` and, if they do not, `offers`.",
    )
    by = serializers.CharField(
        required=False,
        max_length=100,
        help_text="`week`, `placement` or `attribute:NAME`. Adds `parts`.",
    )


class EnquirySerializer(StrictSerializer):
    start = serializers.DateField(source="enquiry.start")
    end = serializers.DateField(source="enquiry.end")
    targeting = serializers.CharField(source="enquiry.targeting")


class AmountsSerializer(EnquirySerializer):
    matched = serializers.IntegerField(help_text="All impressions that the enquiry matches.")
    reachable = serializers.IntegerField(help_text="What one contract could have, with none sold.")
    available = serializers.IntegerField(help_text="What can be booked now.")


class PartSerializer(AmountsSerializer):
    name = serializers.CharField(source="label")


class ContenderSerializer(StrictSerializer):
    contract = serializers.IntegerField(source="contract.pk")
    name = serializers.CharField(source="contract.name")
    cost = serializers.IntegerField(
        allow_null=True, help_text="How many more would be available without it, if worked out."
    )


class OfferSerializer(EnquirySerializer):
    """Book it with these terms and no `constraint`. With a `share`, leave `impressions` out."""

    impressions = serializers.IntegerField()
    share = serializers.FloatField(source="enquiry.share", allow_null=True)
    frequency_cap = serializers.IntegerField(
        source="enquiry.frequency.impressions", allow_null=True
    )
    change = serializers.ChoiceField([change.value for change in Change])
    text = serializers.CharField()


@extend_schema_serializer(many=False)
class QuoteSerializer(AmountsSerializer):
    taken = serializers.IntegerField(help_text="What other contracts need of the reachable.")
    fits = serializers.BooleanField(allow_null=True)
    uncapped = serializers.IntegerField(
        allow_null=True, help_text="With a frequency cap: what is available without it."
    )
    available_share = serializers.FloatField(
        allow_null=True, help_text="For a sponsorship: the largest percent that can be booked."
    )
    expected_impressions = serializers.IntegerField(
        allow_null=True, help_text="For a sponsorship: at `share`, or else at `available_share`."
    )
    contenders = ContenderSerializer(many=True)
    offers = OfferSerializer(many=True)
    parts = PartSerializer(many=True, help_text="Each as if it alone were bought.")
    cautions = serializers.ListField(child=serializers.CharField())


class AvailabilityView(Endpoint, viewsets.ViewSet):
    """What can still be sold, who competes for it, and what would fit. A quote holds nothing."""

    subject = "campaigns.contract"

    @extend_schema(parameters=[AvailabilityQuery], responses=QuoteSerializer)
    def list(self, request: Request) -> Response:
        query = parameters(AvailabilityQuery, request)
        sponsorship = query.get("sponsorship", False)
        answer = answer_to(_enquiry(query), query.get("impressions"), sponsorship)
        quote = answer.quote
        parts = _parts(quote.enquiry, query["by"]) if "by" in query else []
        extras = {"taken": quote.taken, "parts": parts}
        return Response(QuoteSerializer(vars(quote) | vars(answer) | extras).data)


def _enquiry(query: dict[str, Any]) -> Enquiry:
    saved, edited = query.get("constraint"), query.get("contract")
    own = Targeting.parse(query.get("targeting", ""))
    sides = (size.split("x") for size in query.get("size", []))
    buyer = query.get("advertiser") or (edited.advertiser if edited else Advertiser())
    category = attribute_value(query.get("category", buyer.category))
    return Enquiry(
        query["start"],
        query["end"],
        Targeting.parse(saved.targeting) & own if saved else own,
        frozenset((int(width), int(height)) for width, height in sides),
        edited.pk if edited else None,
        query.get("once_per_page", False),
        _frequency(query),
        category,
        buyer.pk if category else None,
        query.get("share"),
        query.get("takeover", False),
    )


def _frequency(query: dict[str, Any]) -> FrequencyCap | None:
    """The cap, written as in a file or in two parts as on a contract."""
    if (cap := query.get("frequency_cap")) is None:
        return None
    period = query.get("frequency_period", CapPeriod.DAY)
    return FrequencyCap.parse(f"{cap}/{period}" if cap.isdecimal() else cap)


def _parts(enquiry: Enquiry, by: str) -> list[QuotePart]:
    names = Vocabulary.load().values
    known = [WEEK, *(name if name == PLACEMENT else ATTRIBUTE + name for name in names)]
    if by not in known:
        raise Refusal(f"There are no parts by “{by}”. {suggestion(by, known)}", "by")
    if by == WEEK:
        return by_week(enquiry)
    return by_value(enquiry, by.removeprefix(ATTRIBUTE))
