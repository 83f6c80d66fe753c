"""Reports are worked out, not stored. These proxies give each a permission and an admin page."""

from campaigns.models import DailyTotal


class Report(DailyTotal):
    class Meta:
        proxy = True
        default_permissions = ["view"]
        verbose_name = "delivery report"


class Statement(DailyTotal):
    class Meta:
        proxy = True
        default_permissions = ["view"]
        verbose_name = "billing statement"
