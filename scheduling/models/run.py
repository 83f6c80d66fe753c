from datetime import timedelta

from django.db import models


class Run(models.Model):
    """One attempt to publish a schedule."""

    class Kind(models.TextChoices):
        NIGHTLY = "nightly", "Full"  # Plan, recluster, allocate.
        REPLAN = "replan", "New plan"  # Plan, allocate.
        REFRESH = "refresh", "Update from counts"  # Allocate the rest of today.

    class Status(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        PUBLISHED = "published"
        FAILED = "failed"
        ABANDONED = "abandoned", "Taken over"

    kind = models.CharField(max_length=10, choices=Kind)
    status = models.CharField(max_length=10, choices=Status, db_index=True)
    requested_by = models.CharField(max_length=150, blank=True)
    started = models.DateTimeField()
    updated = models.DateTimeField(help_text="When it last made progress, or ended.")
    step = models.CharField(max_length=100, blank=True)
    progress = models.PositiveSmallIntegerField("progress (%)", default=0)
    error = models.TextField(blank=True)
    schedule_number = models.BigIntegerField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]
        verbose_name = "schedule run"

    def __str__(self) -> str:
        return f"Run {self.pk}"

    @property
    def duration(self) -> timedelta:
        return self.updated - self.started
