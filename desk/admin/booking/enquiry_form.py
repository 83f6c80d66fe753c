"""The part of the booking form that availability depends on, read while it is half filled in."""

import re
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from campaigns.amounts import PRICE_DECIMALS
from campaigns.models import Constraint, Contract
from campaigns.numbers import MAX_COUNT
from campaigns.sizes import Size
from desk.admin.widgets import TargetingField
from desk.forms import AmountField, CountField, DayField
from inventory.availability.enquiry import Enquiry

_SIZE = re.compile(r"(\d{1,4})x(\d{1,4})")


def _up_to_limit(least: int) -> list[Any]:
    message = f"Ask for {least} to {MAX_COUNT:,} impressions."
    return [MinValueValidator(least, message), MaxValueValidator(MAX_COUNT, message)]


class EnquiryForm(forms.Form):
    start = DayField()
    end = DayField()
    impressions = CountField(required=False, validators=_up_to_limit(1))
    constraint = forms.ModelChoiceField(Constraint.objects.all(), required=False)
    targeting = TargetingField(required=False)
    #: The contract being edited.
    contract = forms.ModelChoiceField(Contract.objects.with_totals(), required=False)
    #: `300x250 728x90`
    sizes = forms.CharField(required=False)
    once_per_page = forms.BooleanField(required=False)
    # A fault in these three only leaves them out of the answer.
    delivered_elsewhere = CountField(required=False, validators=_up_to_limit(0))
    pricing = forms.ChoiceField(choices=Contract.Pricing, required=False)
    price = AmountField(
        decimals=PRICE_DECIMALS,
        required=False,
        validators=[MinValueValidator(0), MaxValueValidator(10**10)],
    )

    @property
    def has_dates(self) -> bool:
        return bool(self.data.get("start") and self.data.get("end"))

    @property
    def fault(self) -> str:
        """The first reason why it cannot be answered."""
        needed = ("start", "end", "impressions", "constraint", "targeting", "contract")
        return next((str(self.errors[name][0]) for name in needed if name in self.errors), "")

    @property
    def terms(self) -> Contract:
        data = self.cleaned_data
        return Contract(
            **{name: data[name] for name in ("start", "end", "constraint", "targeting")},
            once_per_page=data["once_per_page"],
            impressions=data["impressions"] or 0,
            delivered_elsewhere=data.get("delivered_elsewhere") or 0,
            pricing=data.get("pricing") or Contract.Pricing.CPM,
            price=data.get("price") or Decimal(0),
        )

    @property
    def stored(self) -> Contract | None:
        stored: Contract | None = self.cleaned_data["contract"]
        return stored

    @property
    def enquiry(self) -> Enquiry:
        terms, found = self.terms, _SIZE.findall(self.cleaned_data.get("sizes", ""))
        sizes = frozenset((int(width), int(height)) for width, height in found)
        own = self.stored.pk if self.stored else None
        return replace(Enquiry.of(terms, ()), sizes=sizes, contract_id=own)


def sizes_text(sizes: frozenset[Size]) -> str:
    return " ".join(f"{width}x{height}" for width, height in sorted(sizes))
