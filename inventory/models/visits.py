from django.db import models

from campaigns.names import MAX_NAME_LENGTH, MAX_VALUE_LENGTH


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


class ValueVisitCount(models.Model):
    """How deep one day's visitors were on the pages with one attribute value."""

    date = models.DateField()
    attribute = models.CharField(max_length=MAX_NAME_LENGTH)
    value = models.CharField(max_length=MAX_VALUE_LENGTH)
    pageviews = models.JSONField(
        help_text="By the visitor's earlier ones that day; last, of visitors who keep no count."
    )

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["date", "attribute", "value"], name="value_visits_once")
        ]

    def __str__(self) -> str:
        return f"{self.attribute}={self.value}, {self.date}"
