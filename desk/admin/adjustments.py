from django import forms
from django.contrib import admin

from campaigns.amounts import FACTOR_DECIMALS
from campaigns.targeting import Targeting
from desk.admin import cells
from desk.admin.checked import CheckedAdmin
from desk.admin.widgets import TargetingField
from desk.forms import AmountField, CountField, DayField
from inventory.models import Adjustment


class AdjustmentForm(forms.ModelForm):  # type: ignore[type-arg]
    start = DayField(label="First day")
    end = DayField(label="Last day")
    targeting = TargetingField(label="Where", required=False)
    factor = AmountField(
        decimals=FACTOR_DECIMALS,
        label="Multiply by",
        required=False,
        help_text="1.5 is half as much again; 0.8 is a fifth less.",
    )
    total = CountField(
        label="Or set the total",
        required=False,
        help_text="The page views to expect over all these days, such as 2.5m.",
    )

    class Meta:
        help_texts = {"reason": "For your colleagues, such as “Election week”."}


@admin.register(Adjustment)
class AdjustmentAdmin(CheckedAdmin):
    form = AdjustmentForm
    fields = ["reason", "start", "end", "targeting", "factor", "total"]
    list_display = ["reason", "when", "where", "change"]
    ordering = ["-start"]
    search_fields = ["reason", "targeting"]
    add_label = "Add adjustment"
    purpose = (
        "Tell the forecast what the history cannot know: an event, a launch, a closed section."
    )

    @admin.display(ordering="start")
    def when(self, adjustment: Adjustment) -> str:
        return cells.days(adjustment.start, adjustment.end)

    def where(self, adjustment: Adjustment) -> str:
        return cells.where(Targeting.parse(adjustment.targeting))

    def change(self, adjustment: Adjustment) -> str:
        if adjustment.factor is None:
            return f"{adjustment.total:,} page views in all"
        return f"{((adjustment.factor - 1) * 100).normalize():+,f}%"
