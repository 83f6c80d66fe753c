from django.db import models

from campaigns.models import Segment


class Traffic(models.Model):
    """Page views of one segment in some hours of a day. Write them through `inventory.traffic`."""

    class Source(models.TextChoices):
        MEASURED = "measured"
        IMPORTED = "imported"
        FORECAST = "forecast", "Own forecast"
        ESTIMATED = "estimated", "Typed estimate"

    #: The sources that stand in for history until a placement is live. None has both.
    BEFORE_TAG = (Source.IMPORTED, Source.ESTIMATED)

    source = models.CharField(max_length=10, choices=Source)
    date = models.DateField()
    first_hour = models.PositiveSmallIntegerField(default=0)
    hours = models.PositiveSmallIntegerField(default=24)
    segment = models.ForeignKey(Segment, models.PROTECT, related_name="traffic")
    pageviews = models.BigIntegerField("page views")

    class Meta:
        verbose_name_plural = "traffic"
        indexes = [models.Index(fields=["source", "date"])]

    def __str__(self) -> str:
        return f"{self.pageviews:,} page views, {self.date}"
