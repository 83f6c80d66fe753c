from typing import Any

from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest

from campaigns.wording import listed
from desk.admin.base import ListAdmin
from desk.reports.digest import FIRST_HOUR, recipients
from desk.reports.models import Dispatch, Subscription


@admin.register(Subscription)
class SubscriptionAdmin(ListAdmin):
    list_before_template = "reports/mail_status.html"

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        latest = Dispatch.objects.order_by("-date").values("date")[:1]
        status = {
            "mail_enabled": settings.ADLOT_MAIL_ENABLED,
            "first_hour": FIRST_HOUR,
            "recipients": listed(recipients()),
            "dispatches": Dispatch.objects.filter(date=latest).order_by("email"),
        }
        return super().changelist_view(request, status | (extra_context or {}))
