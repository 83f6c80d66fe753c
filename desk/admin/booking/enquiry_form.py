"""The part of the booking form that availability depends on, read while it is half filled in."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from campaigns.amounts import PRICE_DECIMALS
from campaigns.models import Constraint, Contract, Creative
from campaigns.numbers import MAX_COUNT
from campaigns.sizes import Size
from desk.admin.widgets import TargetingField
from desk.forms import AmountField, CountField, DayField
from inventory.availability.enquiry import Enquiry

_CREATIVE = re.compile(r"(?:(\d{1,4})x(\d{1,4})|any)(?:/([\d-]*)/([\d-]*))?")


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
    #: The creatives, some perhaps with their own days: `300x250 any 728x90/2027-05-03/`.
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
        creatives = [
            _creative(*found) for found in _CREATIVE.findall(self.cleaned_data.get("sizes", ""))
        ]
        own = self.stored.pk if self.stored else None
        return replace(Enquiry.of(self.terms, creatives), contract_id=own)


def sizes_text(sizes: frozenset[Size]) -> str:
    return " ".join(f"{width}x{height}" for width, height in sorted(sizes))


def creatives_text(creatives: Iterable[Creative]) -> str:
    """The active ones, as the field `sizes` takes them."""
    return " ".join(
        f"{sizes_text(frozenset([ad.size])) if ad.size else 'any'}/{ad.start or ''}/{ad.end or ''}"
        for ad in creatives
        if ad.active
    )


def _creative(width: str, height: str, start: str, end: str) -> Creative:
    creative = Creative(width=int(width or 0), height=int(height or 0))
    with suppress(ValueError):  # A day that is still being typed.
        creative.start, creative.end = (date.fromisoformat(d) if d else None for d in (start, end))
    return creative
