"""An order's own terms. Its lines are edited on the booking page."""

from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from campaigns.amounts import PERCENT_DECIMALS
from campaigns.errors import Refusal
from campaigns.locks import INVENTORY, locked
from campaigns.models import Advertiser, Agency, Order
from desk.editing.clashes import clashes_refused
from desk.forms import AmountField, StyledFormMixin, add_refusal
from desk.pages import parse_id, render_page
from desk.selling.sales import named
from inventory.booking.orders import book_order


class PercentField(AmountField):
    """`15`, `12,5` or `15%`. Left empty, it is 0."""

    def to_python(self, value: object) -> Decimal:
        return super().to_python(str(value or "").strip().removesuffix("%")) or Decimal(0)


class PartyField(forms.CharField):
    """The name of an advertiser or agency, with the known ones as suggestions."""

    def __init__(self, model: type[Advertiser | Agency], **kwargs: Any) -> None:
        attrs = {"list": f"{model._meta.model_name}-names", "autocomplete": "off"}
        super().__init__(max_length=200, widget=forms.TextInput(attrs), **kwargs)
        self.model = model

    def names(self) -> list[str]:
        return list(self.model.objects.values_list("name", flat=True))


class OrderForm(StyledFormMixin, forms.ModelForm):  # type: ignore[type-arg]
    advertiser_name = PartyField(
        Advertiser, label="Advertiser", help_text="Choose one, or type a new name."
    )
    agency_name = PartyField(Agency, label="Agency", required=False, help_text="If there is one.")
    discount = PercentField(
        label="Discount (%)", decimals=PERCENT_DECIMALS, required=False, help_text="Off every line."
    )
    commission = PercentField(
        label="Agency commission (%)",
        decimals=PERCENT_DECIMALS,
        required=False,
        help_text="Of what is left after the discount.",
    )
    version = forms.IntegerField(min_value=0, widget=forms.HiddenInput, required=False)

    class Meta:
        model = Order
        fields = ["name", "seller", "purchase_order", "discount", "commission", "notes"]
        labels = {"name": "Order name"}
        widgets = {"notes": forms.Textarea({"rows": 2})}

    def __init__(self, *args: Any, user: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user, seller = user, self.fields["seller"]
        assert isinstance(seller, forms.ModelChoiceField)
        staff = Q(is_staff=True, is_active=True) | Q(pk=self.instance.seller_id)
        seller.queryset, seller.empty_label = (
            User.objects.filter(staff).order_by("username"),
            "None",
        )

    def clean_advertiser_name(self) -> str:
        return self._party("advertiser_name", Advertiser)

    def clean_agency_name(self) -> str:
        return self._party("agency_name", Agency)

    def _party(self, field: str, model: type[Advertiser | Agency]) -> str:
        name, kind = " ".join(self.cleaned_data[field].split()), model._meta.model_name
        is_new = name and not model.objects.filter(name__iexact=name).exists()
        if is_new and not self.user.has_perm(f"campaigns.add_{kind}"):
            raise ValidationError(f"Your role cannot add an {kind}. Choose one from the list.")
        return name


def terms_page(request: HttpRequest, object_id: str | None) -> HttpResponse:
    if object_id and parse_id(object_id) is None:
        raise Http404
    order = get_object_or_404(Order, pk=object_id) if object_id else Order()
    if not request.user.has_perm(f"campaigns.{'change' if order.pk else 'add'}_order"):
        if order.pk and request.method == "GET":
            return redirect("admin:campaigns_order_overview", order.pk)
        raise PermissionDenied
    title, data = order.name or "New order", request.POST if request.method == "POST" else None
    form = OrderForm(data, instance=order, initial=_initial(request, order), user=request.user)
    if form.is_valid():
        try:
            _save(form)
        except Refusal as refusal:
            add_refusal(form, refusal)
        else:
            if object_id or not request.user.has_perm("campaigns.add_contract"):
                messages.success(request, f"“{order}” is saved.")
                return redirect("admin:campaigns_order_overview", order.pk)
            messages.success(request, f"“{order}” is saved. Give it its first line.")
            return redirect(f"{reverse('admin:campaigns_contract_add')}?order={order.pk}")
    return render_page(request, "desk/orders/terms.html", title, {"form": form, "pk": object_id})


def _initial(request: HttpRequest, order: Order) -> dict[str, Any]:
    if order.pk:
        parties = {"advertiser_name": order.advertiser.name, "agency_name": order.agency or ""}
        return parties | {"version": order.version}
    advertiser = Advertiser.objects.filter(pk=parse_id(request.GET.get("advertiser")) or 0).first()
    return {"advertiser_name": advertiser or "", "seller": request.user.pk}


def _save(form: OrderForm) -> None:
    order, data = form.instance, form.cleaned_data
    if order.pk and data["version"] is not None:
        order.version = data["version"]
    with clashes_refused(), locked(INVENTORY):
        order.advertiser = named(Advertiser, data["advertiser_name"])
        order.agency = named(Agency, data["agency_name"]) if data["agency_name"] else None
        book_order(order)
