from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

MAX_PIXELS = 4000

_PIXELS = [MinValueValidator(1), MaxValueValidator(MAX_PIXELS)]


class Sized(models.Model):
    """Something with a size in pixels, or with none, in which case it goes with any size."""

    width = models.PositiveIntegerField(null=True, blank=True, validators=_PIXELS)
    height = models.PositiveIntegerField(null=True, blank=True, validators=_PIXELS)

    class Meta:
        abstract = True

    @property
    def size(self) -> tuple[int, int] | None:
        return (self.width, self.height) if self.width and self.height else None

    def fits(self, other: "Sized") -> bool:
        return self.size is None or other.size is None or self.size == other.size

    def clean(self) -> None:
        if (self.width is None) != (self.height is None):
            missing = "width" if self.width is None else "height"
            raise ValidationError({missing: "Give both width and height, or neither."})
