from django.db import models
from django.db.models.functions import Lower
from simple_history.models import HistoricalRecords

from campaigns.models.company import Company


class Agency(Company):
    """A firm that buys for advertisers, and may keep a commission."""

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
