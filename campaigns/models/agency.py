from django.db import models
from django.db.models.functions import Lower
from simple_history.models import HistoricalRecords


class Agency(models.Model):
    """A firm that buys for advertisers, and may keep a commission."""

    name = models.CharField(max_length=200)
    contact = models.CharField(max_length=200, blank=True)
    email = models.EmailField("e-mail", blank=True)
    address = models.TextField("billing address", max_length=1000, blank=True)
    notes = models.TextField(max_length=5000, blank=True)

    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "agencies"
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                name="agency_name_unique",
                violation_error_message="Another agency already has this name.",
            )
        ]

    def __str__(self) -> str:
        return self.name
