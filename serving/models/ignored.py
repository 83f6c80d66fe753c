from django.db import models

from serving.models.event import Kind


class Reason(models.TextChoices):
    REPLAY = "replay", "Already counted"
    EXPIRED = "expired", "Too late"
    ALTERED = "altered", "Altered link"
    HEAD = "head", "HEAD request"
    PREFETCH = "prefetch", "Fetched ahead"
    BOT = "bot", "Known bot"
    PREVIEW = "preview", "Staff preview"
    NO_BEACON = "no_beacon", "Without an impression"
    NO_DESTINATION = "no_destination", "Click that leads nowhere"
    DELETED = "deleted", "Deleted contract or placement"


class Ignored(models.Model):
    """How many requests, beacons or clicks were left out of one day's counts, for one reason."""

    date = models.DateField()
    kind = models.CharField(max_length=10, choices=Kind)
    reason = models.CharField(max_length=20, choices=Reason)
    count = models.BigIntegerField(default=0)

    class Meta:
        default_permissions = ("view",)
        verbose_name = "ignored event"
        constraints = [
            models.UniqueConstraint(fields=["date", "kind", "reason"], name="ignored_unique")
        ]

    def __str__(self) -> str:
        return f"{self.count:,} × {self.kind}, {self.reason}, {self.date}"
