from django.db import models
from django.db.models.functions import Lower
from simple_history.models import HistoricalRecords

from campaigns.models.company import Company
from campaigns.names import MAX_VALUE_LENGTH, attribute_value


class Advertiser(Company):
    category = models.CharField(
        max_length=MAX_VALUE_LENGTH,
        blank=True,
        help_text="Advertisers of one category, such as banks, never share a page.",
    )

    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                name="advertiser_name_unique",
                violation_error_message="Another advertiser already has this name.",
            )
        ]

    @property
    def rivalry(self) -> str:
        """Its category in the one spelling by which rivals are told: `Banks` is `banks`."""
        return attribute_value(self.category)
