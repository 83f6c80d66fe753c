"""The part of the booking form that availability depends on, read while it is half filled in."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from campaigns.amounts import PRICE_DECIMALS
from campaigns.frequency import CapPeriod
from campaigns.models import Advertiser, Constraint, Contract, Creative
from campaigns.numbers import MAX_COUNT
from campaigns.sizes import Size
from desk.admin.booking.kinds import DealKind, without_hidden
from desk.admin.widgets import TargetingField
from desk.forms import AmountField, CountField, DayField, PercentField
from inventory.availability.enquiry import Enquiry

#: A fault in these only leaves them out of the answer.
_DISPENSABLE = ("delivered_elsewhere", "pricing", "price", "sizes", "new_advertiser")
_CREATIVE = re.compile(r"(?:(\d{1,4})x(\d{1,4})|any)(?:/([\d-]*)/([\d-]*))?")


def _up_to_limit(least: int) -> list[Any]:
    message = f"Ask for {least} to {MAX_COUNT:,} impressions."
    return [MinValueValidator(least, message), MaxValueValidator(MAX_COUNT, message)]


def _limits_of(name: str) -> list[Any]:
    return list(Contract._meta.get_field(name).validators)  # type: ignore[union-attr]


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
    kind = forms.ChoiceField(choices=DealKind, required=False)
    share = PercentField(required=False, validators=_limits_of("share"))
    takeover = forms.BooleanField(required=False)
    frequency_cap = CountField(required=False, validators=_limits_of("frequency_cap"))
    frequency_period = forms.ChoiceField(choices=CapPeriod, required=False)
    advertiser = forms.ModelChoiceField(Advertiser.objects.all(), required=False)
    new_advertiser = forms.CharField(required=False)
    delivered_elsewhere = CountField(required=False, validators=_up_to_limit(0))
    pricing = forms.ChoiceField(choices=Contract.Pricing, required=False)
    price = AmountField(
        decimals=PRICE_DECIMALS,
        required=False,
        validators=[MinValueValidator(0), MaxValueValidator(10**10)],
    )

    def __init__(self, data: Mapping[str, Any] | None = None, *args: Any, **kwargs: Any) -> None:
        super().__init__(data and without_hidden(data), *args, **kwargs)

    @property
    def has_dates(self) -> bool:
        return bool(self.data.get("start") and self.data.get("end"))

    @property
    def fault(self) -> str:
        """The first reason why it cannot be answered."""
        needed = (name for name in self.fields if name not in _DISPENSABLE)
        return next((str(self.errors[name][0]) for name in needed if name in self.errors), "")

    @property
    def is_sponsorship(self) -> bool:
        data = self.cleaned_data
        return data["kind"] == DealKind.SPONSORSHIP or data["share"] is not None

    @property
    def terms(self) -> Contract:
        data = self.cleaned_data
        return Contract(
            **{name: data[name] for name in ("start", "end", "constraint", "targeting")},
            **{name: data[name] for name in ("share", "takeover", "frequency_cap")},
            frequency_period=data["frequency_period"] or CapPeriod.DAY,
            advertiser=self._advertiser,
            once_per_page=data["once_per_page"] and not self.is_sponsorship,
            impressions=data["impressions"] or 0,
            delivered_elsewhere=data.get("delivered_elsewhere") or 0,
            pricing=data.get("pricing") or Contract.Pricing.CPM,
            price=data.get("price") or Decimal(0),
        )

    @cached_property
    def _advertiser(self) -> Advertiser:
        """The one that saving would take: a typed name wins, and may be a known one."""
        if typed := " ".join(self.cleaned_data.get("new_advertiser", "").split()):
            return Advertiser.objects.filter(name__iexact=typed).first() or Advertiser()
        chosen: Advertiser | None = self.cleaned_data["advertiser"]
        return chosen or (self.stored.advertiser if self.stored else Advertiser())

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
