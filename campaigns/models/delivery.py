from django.db import models

from campaigns.models.segment import Segment
from campaigns.names import MAX_VALUE_LENGTH


class Delivery(models.Model):
    """Impressions and clicks in detail. Write them through `campaigns.delivery`.

    A row with no date teaches click rates and counts toward no goal. `measurable` are the
    impressions whose viewability was measured, and `viewable` those of them that were seen.
    """

    class Source(models.TextChoices):
        MEASURED = "measured"
        IMPORTED = "imported"

    contract = models.ForeignKey(
        "Contract", models.PROTECT, related_name="deliveries", db_index=False
    )
    date = models.DateField(null=True, db_index=True)
    daypart = models.CharField(max_length=MAX_VALUE_LENGTH, blank=True)
    segment = models.ForeignKey(Segment, models.PROTECT, related_name="deliveries")
    creative = models.ForeignKey("Creative", models.PROTECT, null=True, related_name="deliveries")
    source = models.CharField(max_length=10, choices=Source, default=Source.MEASURED)
    holdout = models.BooleanField(
        default=False, help_text="Allocated without regard to clicks, to measure the lift."
    )
    impressions = models.BigIntegerField(default=0)
    clicks = models.BigIntegerField(default=0)
    measurable = models.BigIntegerField(default=0, db_default=0)
    viewable = models.BigIntegerField(default=0, db_default=0)

    class Meta:
        verbose_name = "delivery count"
        indexes = [models.Index(fields=["contract", "date"])]

    def __str__(self) -> str:
        return f"{self.impressions:,} impressions, {self.date or 'undated'}"


class DailyTotal(models.Model):
    """The dated `Delivery` rows summed by contract and day, which every check and list reads."""

    contract = models.ForeignKey("Contract", models.CASCADE, related_name="days", db_index=False)
    date = models.DateField(db_index=True)
    impressions = models.BigIntegerField(default=0)
    clicks = models.BigIntegerField(default=0)
    measurable = models.BigIntegerField(default=0, db_default=0)
    viewable = models.BigIntegerField(default=0, db_default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["contract", "date"], name="daily_total_unique")
        ]

    def __str__(self) -> str:
        return f"{self.impressions:,} impressions, {self.date}"
