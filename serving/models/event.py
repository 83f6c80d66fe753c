"""What web processes have stored and the roll-up has yet to count.

Contracts and ads are named by plain ids, so that deleting one never blocks an insert.
"""

from django.db import models
from django.db.models import Q

from campaigns.names import MAX_VALUE_LENGTH


class Kind(models.TextChoices):
    REQUEST = "request"
    IMPRESSION = "impression"
    CLICK = "click"
    VIEWABLE = "viewable"


class Event(models.Model):
    """One beacon or click. It says nothing about the visitor."""

    kind = models.CharField(max_length=10, choices=Kind)
    issued = models.BigIntegerField(help_text="When the ad was chosen, in Unix seconds.")
    nonce = models.BigIntegerField()
    date = models.DateField(help_text="The publisher's day on which the ad was chosen.")
    daypart = models.CharField(max_length=MAX_VALUE_LENGTH)
    segment = models.TextField()
    contract_id = models.BigIntegerField(help_text="0 for a house ad.")
    ad_id = models.BigIntegerField()
    holdout = models.BooleanField()
    measurable = models.BooleanField(
        db_default=False, help_text="An impression whose page reports if it becomes viewable."
    )
    stored = models.BigIntegerField(help_text="In Unix seconds.")
    rolled_up = models.BooleanField(db_default=False)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["issued", "nonce", "kind"], name="event_used_once")
        ]
        indexes = [
            models.Index(fields=["kind", "id"], condition=Q(rolled_up=False), name="event_waiting")
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.issued}-{self.nonce}"


class Batch(models.Model):
    """A spool file that has been stored. Its name keeps it from being stored again."""

    name = models.CharField(max_length=64, unique=True)
    stored = models.DateTimeField(db_index=True)
    tally = models.JSONField(null=True, help_text="Its request counts, until they are rolled up.")

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(fields=["id"], condition=Q(tally__isnull=False), name="batch_waiting")
        ]

    def __str__(self) -> str:
        return self.name


class Backlog(models.Model):
    """A contract's stored impressions that are not rolled up, so that goals hold without that."""

    contract_id = models.BigIntegerField(unique=True)
    impressions = models.BigIntegerField(default=0)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.impressions:,} impressions of contract {self.contract_id}"
