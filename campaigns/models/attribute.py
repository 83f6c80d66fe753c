from django.db import models

from campaigns.models.validators import validate_attribute_name, validate_spelling
from campaigns.names import MAX_NAME_LENGTH, MAX_VALUE_LENGTH


class Attribute(models.Model):
    """A property of a request. Targeting and segments refer to it by name, so the name stays."""

    name = models.CharField(
        max_length=MAX_NAME_LENGTH, unique=True, validators=[validate_attribute_name]
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class AttributeValue(models.Model):
    """A listed value. Every attribute also has the value `other`, which is not stored."""

    attribute = models.ForeignKey(Attribute, models.CASCADE, related_name="values")
    value = models.CharField(max_length=MAX_VALUE_LENGTH, validators=[validate_spelling])

    class Meta:
        ordering = ["value"]
        constraints = [
            models.UniqueConstraint(fields=["attribute", "value"], name="attribute_value_unique")
        ]

    def __str__(self) -> str:
        return self.value
