from django.db import models
from simple_history.models import HistoricalRecords

from campaigns.models.validators import validate_targeting_form


class Constraint(models.Model):
    """Targeting saved under a name. Editing it changes every contract that uses it."""

    name = models.CharField(max_length=100, unique=True)
    targeting = models.TextField(validators=[validate_targeting_form])

    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]
        verbose_name = "saved targeting"
        verbose_name_plural = "saved targeting"

    def __str__(self) -> str:
        return self.name
