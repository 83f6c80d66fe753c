"""Statements as they were invoiced. Only `billing.closing` writes them."""

from datetime import date, timedelta

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from campaigns import clock
from campaigns.models import Advertiser, Contract
from campaigns.periods import Period


class ClosedMonth(models.Model):
    """One closing of a month. If it is reopened, it stays with its lines, as the record of that."""

    month = models.DateField(help_text="Its first day.")
    currency = models.CharField(max_length=3)
    closed = models.DateTimeField(default=clock.now)
    closed_by = models.CharField(max_length=150, blank=True, help_text="Empty for a command.")
    reopened = models.DateTimeField(null=True, blank=True)
    reopened_by = models.CharField(max_length=150, blank=True)
    reason = models.CharField("reason for reopening", max_length=500, blank=True)

    class Meta:
        ordering = ["-month", "-id"]
        default_permissions = ["add"]
        constraints = [
            models.UniqueConstraint(
                fields=["month"], condition=models.Q(reopened=None), name="month_closed_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.month:%B %Y}"

    @classmethod
    def standing(cls) -> models.QuerySet["ClosedMonth"]:
        """The closings that have not been reopened, the latest month first."""
        return cls.objects.filter(reopened=None)

    @classmethod
    def first_open_day(cls) -> date:
        """The day after the latest closed month, or `date.min`. All days before it are closed."""
        latest = cls.standing().first()
        return Period.month_of(latest.month).end + timedelta(days=1) if latest else date.min


class ClosedLine(models.Model):
    """A stored `billing.lines.StatementLine`."""

    statement = models.ForeignKey(ClosedMonth, models.PROTECT, related_name="lines")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="closed_lines")
    advertiser = models.ForeignKey(Advertiser, models.PROTECT, related_name="closed_lines")
    month = models.DateField(help_text="The month of delivery: an earlier one for an adjustment.")
    cause = models.CharField(max_length=200, blank=True)
    price = models.TextField()
    impressions = models.BigIntegerField()
    clicks = models.BigIntegerField()
    billable_impressions = models.BigIntegerField()
    billable_clicks = models.BigIntegerField()
    days = models.IntegerField()
    billed_before = models.DecimalField(max_digits=28, decimal_places=4)
    amount = models.DecimalField(max_digits=28, decimal_places=4)
    discount = models.DecimalField(max_digits=28, decimal_places=4)
    commission = models.DecimalField(max_digits=28, decimal_places=4)
    particulars = models.JSONField(
        encoder=DjangoJSONEncoder,
        help_text="The contract, its order and the parties, as the statement showed them.",
    )
    grounds = models.JSONField(
        help_text="What the figures followed from, by which a later change is given its cause."
    )

    class Meta:
        ordering = ["id"]
        default_permissions = ()
        verbose_name = "line of a closed statement"
        verbose_name_plural = "lines of closed statements"

    def __str__(self) -> str:
        return f"{self.particulars['contract']['name']}, {self.month:%B %Y}"
