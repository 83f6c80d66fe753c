from django.db import models

from campaigns.names import MAX_NAME_LENGTH, MAX_VALUE_LENGTH


class UnknownValue(models.Model):
    """An attribute value that requests carry and the site does not list."""

    attribute = models.CharField(max_length=MAX_NAME_LENGTH)
    value = models.CharField(max_length=MAX_VALUE_LENGTH)
    requests = models.BigIntegerField(default=0)
    first_seen = models.DateField(null=True, blank=True)
    last_seen = models.DateField()

    class Meta:
        # Serving writes and shows it. It stands here because the forecast reads it at adoption.
        app_label = "serving"
        default_permissions = ("view",)
        ordering = ["-requests", "attribute", "value"]
        constraints = [
            models.UniqueConstraint(fields=["attribute", "value"], name="unknown_value_unique")
        ]

    def __str__(self) -> str:
        return f"{self.attribute}={self.value}"
