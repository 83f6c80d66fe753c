from django.db import models

from campaigns.models import AttributeValue


class Adoption(models.Model):
    """A value that was counted as `other` until it was listed. See `inventory.traffic.adoption`."""

    value = models.OneToOneField(AttributeValue, models.CASCADE, related_name="adoption")
    date = models.DateField()
    share = models.FloatField(help_text="Of what earlier adoptions had left of “other”.")

    class Meta:
        default_permissions = ()
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.value}, {self.date}"
