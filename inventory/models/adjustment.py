from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from simple_history.models import HistoricalRecords

from campaigns.models.validators import validate_order, validate_targeting_form, validate_year
from campaigns.numbers import MAX_COUNT


class Adjustment(models.Model):
    """What staff know and the history does not. Write it through `inventory.booking.changes`."""

    start = models.DateField("first day", validators=[validate_year])
    end = models.DateField("last day", validators=[validate_year])
    targeting = models.TextField(blank=True, validators=[validate_targeting_form])
    factor = models.DecimalField(
        max_digits=6,
        decimal_places=3,
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal(0)), MaxValueValidator(Decimal(100))],
        help_text="1.5 is half as much again; 0.8 is a fifth less.",
    )
    total = models.BigIntegerField(
        "total page views",
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(MAX_COUNT)],
        help_text="The page views to expect over all these days.",
    )
    reason = models.CharField(max_length=200)

    history = HistoricalRecords()

    class Meta:
        ordering = ["id"]
        verbose_name = "forecast adjustment"

    def __str__(self) -> str:
        return self.reason

    def clean(self) -> None:
        validate_order(self.start, self.end)
        if (self.factor is None) == (self.total is None):
            raise ValidationError({"factor": "Give either a factor or a total."})
