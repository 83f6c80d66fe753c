"""What Adlot has counted or imported. Staff read it here, and change it by importing."""

from django.contrib import admin
from django.db.models import F
from django.utils.text import capfirst

from campaigns.models import Delivery, Segment
from campaigns.wording import long_date
from desk import figures
from desk.admin import cells
from desk.admin.base import ReadOnlyAdmin
from inventory.models import Traffic


def _in_words(segment: Segment) -> str:
    return capfirst(str(segment).replace("=", " ").replace(";", ","))


@admin.register(Delivery)
class DeliveryAdmin(ReadOnlyAdmin):
    list_display = [
        "day",
        "advertiser",
        "sold_to",
        "creative",
        "where",
        "daypart",
        "shown",
        "clicked",
        "source",
    ]
    list_select_related = ["contract__advertiser", "creative", "segment"]
    list_filter = ["date", "source"]
    ordering = [F("date").desc(nulls_last=True), "-id"]
    search_fields = ["contract__name", "segment__key"]
    purpose = (
        "Every impression and click, in the detail in which it is stored. Reports add them up."
    )

    @admin.display(ordering="date")
    def day(self, row: Delivery) -> str:
        return long_date(row.date) if row.date else "No date"

    @admin.display(ordering="contract__advertiser__name")
    def advertiser(self, row: Delivery) -> str:
        return row.contract.advertiser.name

    @admin.display(description="Contract", ordering="contract__name")
    def sold_to(self, row: Delivery) -> str:
        return cells.link(row.contract, "dashboards:contract", row.contract_id)

    def where(self, row: Delivery) -> str:
        return _in_words(row.segment)

    @admin.display(description="Impressions", ordering="impressions")
    def shown(self, row: Delivery) -> str:
        return figures.count(row.impressions)

    @admin.display(description="Clicks", ordering="clicks")
    def clicked(self, row: Delivery) -> str:
        return figures.count(row.clicks)


@admin.register(Traffic)
class TrafficAdmin(ReadOnlyAdmin):
    list_display = ["day", "time", "where", "views", "source"]
    list_select_related = ["segment"]
    list_filter = ["date", "source", "segment__placement"]
    ordering = ["-date", "-id"]
    search_fields = ["segment__key"]
    purpose = "The page views that the forecast is made from: measured by the tag, or imported."

    @admin.display(ordering="date")
    def day(self, row: Traffic) -> str:
        return long_date(row.date)

    def time(self, row: Traffic) -> str:
        last = row.first_hour + row.hours
        return "All day" if row.hours == 24 else f"{row.first_hour:02}:00 – {last:02}:00"

    def where(self, row: Traffic) -> str:
        return _in_words(row.segment)

    @admin.display(description="Page views", ordering="pageviews")
    def views(self, row: Traffic) -> str:
        return figures.count(row.pageviews)


@admin.register(Segment)
class SegmentAdmin(ReadOnlyAdmin):
    list_display = ["where", "placement", "page_views"]
    list_select_related = ["placement"]
    list_filter = ["placement"]
    search_fields = ["key"]
    purpose = "The combinations of placement and attribute values that your traffic really has."

    @admin.display(description="Segment", ordering="key")
    def where(self, segment: Segment) -> str:
        return _in_words(segment)

    @admin.display(description="Traffic")
    def page_views(self, segment: Segment) -> str:
        url = "admin:inventory_traffic_changelist"
        return cells.link("Page views", url, segment__id__exact=segment.pk)
