"""The contract's own fields."""

from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q

from campaigns import clock
from campaigns.amounts import FACTOR_DECIMALS, PRICE_DECIMALS
from campaigns.frequency import CapPeriod
from campaigns.models import Advertiser, Constraint, Contract, Order, Preferences
from campaigns.models.contract import NAME_TAKEN
from campaigns.targeting import Targeting
from desk.admin import cells
from desk.admin.booking.kinds import DealKind
from desk.admin.holds import HoldField, last_day
from desk.admin.widgets import TargetingField
from desk.forms import AmountField, CountField, DayField, PercentField, StyledFormMixin
from desk.pages import parse_id

#: A post may leave these out: a new contract then gets the usual value, a stored one keeps its own.
_OPTIONAL = (
    *("status", "hold_until", "delivered_elsewhere", "constraint", "targeting", "importance"),
    *("pace", "rotation", "pricing", "price", "notes", "version", "order"),
    *("once_per_page", "share", "takeover", "frequency_cap", "frequency_period"),
)
_PERIODS = [(CapPeriod.DAY, "Day"), (CapPeriod.WEEK, "Week"), (CapPeriod.FLIGHT, "Whole flight")]


class SavedTargetingField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.name} ({cells.where(Targeting.parse(obj.targeting), 70).lower()})"


class ContractForm(StyledFormMixin, forms.ModelForm):  # type: ignore[type-arg]
    advertiser = forms.ModelChoiceField(
        Advertiser.objects.all(), required=False, empty_label="Choose an advertiser"
    )
    new_advertiser = forms.CharField(max_length=200, required=False)
    start = DayField(label="First day")
    end = DayField(label="Last day")
    kind = forms.ChoiceField(
        choices=DealKind, required=False, widget=forms.RadioSelect({"class": "ui-check"})
    )
    impressions = CountField(required=False)
    share = PercentField(label="Share (%)")
    frequency_cap = CountField(help_text="For each visitor. Empty means no cap.")
    constraint = SavedTargetingField(
        Constraint.objects.all(), label="Saved targeting", empty_label="None"
    )
    targeting = TargetingField(label="Rules")
    price = AmountField(places=2, decimals=PRICE_DECIMALS)
    importance = AmountField(decimals=FACTOR_DECIMALS)
    delivered_elsewhere = CountField(help_text="By another ad server, before it moved here.")
    hold_until = HoldField()
    order = forms.ModelChoiceField(Order.objects.all(), label="Line of the order")
    reprice = forms.ChoiceField(choices=[("from", "From"), ("whole", "Whole")], required=False)
    price_from = DayField(
        label="First day of the new price",
        required=False,
        initial=clock.today,
        show_hidden_initial=True,
    )
    #: The page sends this, since a browser leaves out a box that is not ticked.
    has_boxes = forms.BooleanField(required=False, initial=True, widget=forms.HiddenInput)

    class Meta:
        model = Contract
        fields = ["advertiser", "name", "start", "end", "impressions", *_OPTIONAL]
        labels = {"name": "Contract name", "pace": "Deliver", "frequency_period": "Per"}
        help_texts = {"takeover": "It has every slot of its placements, not one of each."}
        widgets = {
            "name": forms.TextInput({"autocomplete": "off"}),
            "notes": forms.Textarea({"rows": 2}),
            "status": forms.HiddenInput,
            "version": forms.HiddenInput,
        }

    def __init__(self, *args: Any, may_add_advertiser: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in _OPTIONAL:
            self.fields[name].required = False
        self.fields["impressions"].widget.attrs["placeholder"] = "250k"
        self.fields["end"].help_text = f"Until midnight, {clock.zone()} time."
        self.fields["share"].widget.attrs["placeholder"] = "100"
        self.fields["frequency_period"].choices = _PERIODS  # type: ignore[attr-defined]
        sponsored = self["share"].value() not in (None, "")
        self.initial.setdefault("kind", DealKind.SPONSORSHIP if sponsored else DealKind.GOAL)
        if sponsored:
            self.initial["impressions"] = None  # Its estimate is no goal.
        self.fields["price"].widget.attrs["placeholder"] = "0.00"
        self.fields["price"].label = f"Price ({Preferences.load().currency})"
        self.may_add_advertiser = may_add_advertiser
        stored, unsigned = self.instance, (Contract.Status.DRAFT, Contract.Status.HELD)
        #: Whether the contract has days behind it, so that a new price needs a first day.
        self.has_past = bool(stored.pk and stored.start < clock.today()) and (
            stored.status not in unsigned or stored.days.exists()
        )
        chosen, owner = (parse_id(str(self[name].value())) for name in ("order", "advertiser"))
        #: The orders that the contract can be a line of, and the one that the form names.
        self.orders = list(Order.objects.filter(Q(pk=chosen) | Q(advertiser=owner or 0)))
        self.chosen_order = next((order for order in self.orders if order.pk == chosen), None)
        self.fields["order"].widget.choices = [("", "None"), *((o.pk, o) for o in self.orders)]

    @property
    def price_since(self) -> date | None:
        """The day from which the price holds, for `billing.prices.date_price`. Usually today."""
        data, today = self.cleaned_data, clock.today()
        if not self.has_past:
            return None
        if data["reprice"] == "whole":
            return date.min
        repriced = any(data[name] != self.initial[name] for name in ("price", "pricing"))
        day: date | None = data["price_from"]
        if day and (repriced or "price_from" in self.changed_data):
            return day
        return today if repriced and today <= data["end"] else None

    def clean_name(self) -> str:
        return " ".join(self.cleaned_data["name"].split())

    def clean_new_advertiser(self) -> str:
        name = " ".join(self.cleaned_data["new_advertiser"].split())
        if name and not self.may_add_advertiser:
            raise ValidationError("Your role cannot add advertisers. Choose one from the list.")
        return name

    def clean_hold_until(self) -> Any:
        """The hold's end.

        The form shows only the day, so an unchanged day keeps the stored hour.
        """
        stored = self.instance.hold_until
        if stored and self.data.get("hold_until") == last_day(stored).isoformat():
            return stored
        return self.cleaned_data["hold_until"]

    def clean(self) -> dict[str, Any]:
        super().clean()
        data = self.cleaned_data
        for name in data.keys() & _OPTIONAL:
            blank = data[name] in (None, "")
            unticked = data[name] is False and data["has_boxes"]
            if not (name in self.data or unticked) or (blank and name in ("status", "version")):
                data[name] = getattr(self.instance, name)
            elif blank:
                data[name] = getattr(Contract(), name)
        self._require_quantity()
        unnamed = not (data.get("advertiser") or data.get("new_advertiser"))
        if unnamed and not {"advertiser", "new_advertiser"} & self.errors.keys():
            self.add_error("advertiser", "Choose the advertiser, or type a new one.")
        if typed := data.get("new_advertiser"):
            data["advertiser"] = Advertiser.objects.filter(name__iexact=typed).first()
        self._require_free_name()
        return data

    def _require_free_name(self) -> None:
        name, advertiser = map(self.cleaned_data.get, ("name", "advertiser"))
        others = Contract.objects.exclude(pk=self.instance.pk)
        if name and advertiser and others.filter(advertiser=advertiser, name__iexact=name).exists():
            self.add_error("name", NAME_TAKEN)

    def _require_quantity(self) -> None:
        data = self.cleaned_data
        if any(
            data.get(name) is not None or name in self.errors for name in ("impressions", "share")
        ):
            return
        if data.get("kind") == DealKind.SPONSORSHIP:
            data["takeover"] = False  # Or the model would ask for the share a second time.
            self.add_error("share", "Say which share of the page views, such as 25 or 100.")
        else:
            self.add_error("impressions", "Say how many impressions, such as 250k.")
