from datetime import timedelta

from django.db import models

from campaigns import clock
from scheduling.probability_table import ProbabilityTable

#: Schedules are published every few minutes, so one as old as this means that something is wrong.
STALE_AFTER = timedelta(minutes=30)


class ScheduleDay(models.Model):
    """One day's display probabilities. Schedules share the days that they did not recompute."""

    date = models.DateField()
    data = models.BinaryField()

    class Meta:
        ordering = ["date"]

    def __str__(self) -> str:
        return self.date.isoformat()

    def table(self) -> ProbabilityTable:
        return ProbabilityTable.from_bytes(bytes(self.data))


class Schedule(models.Model):
    """Published by `scheduling.runs`, numbered by its id, and never changed."""

    published = models.DateTimeField()
    days = models.ManyToManyField(ScheduleDay, related_name="schedules")
    estimator = models.CharField(max_length=20)
    explorer = models.CharField(max_length=20)
    expected_click_rate = models.FloatField()
    creative_weights = models.JSONField(
        default=dict, help_text="By creative id, for the contracts that rotate by click rate."
    )
    planned = models.DateTimeField(help_text="When the horizon plan behind it was made.")
    revision = models.CharField(
        max_length=100, help_text="Of the inventory and the traffic, as that plan read them."
    )
    targets = models.JSONField(
        default=dict, help_text="By contract id, the impressions to have reached by tonight."
    )
    limits = models.JSONField(
        default=dict, help_text="By contract id, the total that unsold slots may bring by tonight."
    )
    memory = models.BinaryField(help_text="What the learning step hands to the next run.")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Schedule {self.pk}"

    @property
    def is_stale(self) -> bool:
        return clock.now() - self.published > STALE_AFTER
