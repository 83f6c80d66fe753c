from django.db import models


class VisitCount(models.Model):
    """How deep one day's visitors were. See `inventory.traffic.visits`."""

    date = models.DateField(unique=True)
    pageviews = models.BigIntegerField("page views", default=0)
    counting = models.BigIntegerField(default=0, help_text="Those by a visitor who keeps count.")
    earlier = models.JSONField(
        default=dict,
        help_text="By age in days, for each k: the page views whose visitor's k-th last was then.",
    )

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.pageviews:,} page views, {self.date}"
