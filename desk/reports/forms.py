"""The filters above the reports."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.db.models import Min, QuerySet

from billing.models import ClosedMonth
from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Advertiser, Agency, Contract, DailyTotal, Order, Placement
from campaigns.names import PLACEMENT
from campaigns.periods import FIRST_DAY, Period
from campaigns.validation import refusal_as_error
from desk.forms import ContractField, DateInput, StyledFormMixin, add_refusal
from desk.reports.links import shown_contracts
from desk.reports.selection import (
    AMOUNTS,
    CONTRACT,
    CREATIVE,
    DAY,
    DISCOUNTED,
    MONEY,
    OF_ORDERS,
    ORDER,
    SORTS,
    ReportSelection,
    select,
)
from desk.spreadsheets import WRITERS

_GONE = {"invalid_choice": "That one does not exist. Choose from the list."}


def _one_of(*values: str) -> forms.ChoiceField:
    choices = [(value, value) for value in values]
    return forms.ChoiceField(choices=choices, required=False, widget=forms.HiddenInput)


class OrderField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.advertiser}: {obj}"


class ReportForm(StyledFormMixin, forms.Form):
    """The filters of the delivery report. Once it is valid, `selection` is what to report."""

    selection: ReportSelection

    by: forms.Field = forms.CharField(required=False, max_length=100, widget=forms.HiddenInput)
    start = forms.DateField(label="From", required=False, widget=DateInput)
    end = forms.DateField(label="To", required=False, widget=DateInput)
    advertiser = forms.ModelChoiceField(
        Advertiser.objects.only("name"), required=False, empty_label="All", error_messages=_GONE
    )
    order = OrderField(
        Order.objects.select_related("advertiser").order_by("advertiser__name", "name"),
        required=False,
        empty_label="All",
        error_messages=_GONE,
    )
    agency = forms.ModelChoiceField(
        Agency.objects.only("name"), required=False, empty_label="All", error_messages=_GONE
    )
    seller = forms.ModelChoiceField(
        User.objects.exclude(orders=None).order_by("username"),
        to_field_name="username",
        required=False,
        empty_label="All",
        error_messages=_GONE,
    )
    contract = ContractField(
        Contract.objects.none(), required=False, empty_label="All", error_messages=_GONE
    )
    placement = forms.CharField(required=False, max_length=200, widget=forms.Select)
    targeting = forms.CharField(required=False, widget=forms.HiddenInput)
    amounts = forms.ChoiceField(label="Revenue", choices=AMOUNTS, required=False)
    sort = _one_of(*SORTS)
    format = _one_of(*WRITERS)

    def __init__(self, query: Mapping[str, str]) -> None:
        self._query = {name: query[name] for name in query if name in self.base_fields}
        super().__init__(self._query)
        self.offer(Contract.objects.all())
        if PLACEMENT in self.fields:
            names = Placement.objects.values_list("name", "name")
            self.fields[PLACEMENT].widget.choices = [("", "All"), *names]

    def offer(self, contracts: QuerySet[Contract]) -> None:
        field = self.fields["contract"]
        assert isinstance(field, forms.ModelChoiceField)
        field.queryset = contracts.only("name", "start", "end").order_by("name")
        orders: Any = self.fields[ORDER]
        orders.queryset = orders.queryset.filter(pk__in=contracts.values("order"))
        self.has_orders = orders.queryset.exists()
        for name in self.fields.keys() & {*OF_ORDERS, "amounts"}:
            if not self.has_orders:
                self.fields[name].widget = forms.HiddenInput()

    def tabs(self, groupings: Sequence[str]) -> list[str]:
        """The groupings worth offering."""
        return [by for by in groupings if self.has_orders or by not in OF_ORDERS]

    def clean(self) -> None:
        if self.errors:
            return
        try:
            self.selection = select(**self.wishes())
        except Refusal as refusal:
            add_refusal(self, refusal)
        else:
            # The inputs then show the days that were chosen for the user.
            period = self.selection.period
            self._query.update(start=period.start.isoformat(), end=period.end.isoformat())
            self.data = self._query

    def wishes(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name != "format"}


class AdvertiserReportForm(ReportForm):
    """What a link's holder may ask. No choice or message names anything that is not theirs."""

    GROUPINGS = (DAY, ORDER, CONTRACT, CREATIVE, PLACEMENT)

    by = _one_of(*GROUPINGS)
    advertiser = agency = seller = amounts = placement = targeting = None  # type: ignore[assignment]

    def __init__(self, query: Mapping[str, str], owner: Advertiser, *, spend: bool) -> None:
        super().__init__(query)
        self.owner = owner
        self.offer(shown_contracts(owner))
        if not spend:
            self.fields["sort"] = _one_of(*(s for s in SORTS if s.lstrip("-") not in MONEY))

    def wishes(self) -> dict[str, Any]:
        return super().wishes() | {"advertiser": self.owner, "amounts": DISCOUNTED}


class StatementForm(StyledFormMixin, forms.Form):
    month = forms.CharField(required=False, widget=forms.Select)
    advertiser = forms.ModelChoiceField(
        Advertiser.objects.all(), required=False, empty_label="All", error_messages=_GONE
    )
    format = _one_of(*WRITERS, "print")

    def __init__(self, query: Mapping[str, str]) -> None:
        super().__init__(query)
        first = DailyTotal.objects.aggregate(first=Min("date"))["first"] or clock.today()
        first = min(first, ClosedMonth.objects.aggregate(first=Min("month"))["first"] or first)
        self._months = [Period.month_of(clock.today())]
        while self._months[-1].start > max(first, FIRST_DAY):
            self._months.append(self._months[-1].month_before)
        self._offer_months()

    def clean_month(self) -> Period:
        text = self.cleaned_data["month"]
        with refusal_as_error():
            month = Period.parse_month(text) if text else self._months[0]
        if month not in self._months:
            self._months.append(month)
            self._offer_months()
        return month

    def _offer_months(self) -> None:
        starts = sorted((month.start for month in self._months), reverse=True)
        self.fields["month"].widget.choices = [(f"{d:%Y-%m}", f"{d:%B %Y}") for d in starts]
