from django.conf import settings
from django.db import models

from campaigns import clock


class Upload(models.Model):
    """A file on its way in through the admin. `uploads` moves it from state to state."""

    class Kind(models.TextChoices):
        TRAFFIC = "traffic", "Traffic history"
        FORECAST = "forecast", "Your own forecast"
        CONTRACTS = "contracts", "Contracts"
        DELIVERY = "delivery", "Delivery from another ad server"

    class State(models.TextChoices):
        WAITING = "waiting"
        WORKING = "working"
        READY = "ready", "Ready to import"
        REFUSED = "refused", "Needs attention"
        IMPORTED = "imported"
        EXPIRED = "expired"

    name = models.CharField("file", max_length=255)
    quick = models.BooleanField(help_text="Small enough to be done while the user waits.")
    kind = models.CharField(max_length=10, choices=Kind)
    options = models.JSONField(default=dict)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    confirmed = models.BooleanField(default=False, help_text="Until then, it is only checked.")
    version = models.PositiveIntegerField(
        default=0, help_text="Grows with every run, so that a stale page or worker is noticed."
    )
    attempts = models.PositiveSmallIntegerField(default=0)
    progress = models.PositiveSmallIntegerField(default=0, help_text="Percent of the rows read.")
    report = models.JSONField(default=dict)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+", verbose_name="by"
    )
    created = models.DateTimeField("uploaded", default=clock.now)
    touched = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["-created"]
        verbose_name = "import"

    def __str__(self) -> str:
        return self.name


class Part(models.Model):
    """A piece of an upload's file. In the database, it is private and every worker can reach it."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="parts")
    data = models.BinaryField()

    class Meta:
        ordering = ["id"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"Part of {self.upload}"
