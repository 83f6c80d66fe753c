from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from campaigns.names import DEVICES
from campaigns.sizes import MAX_PIXELS, Size

_PIXELS = [MinValueValidator(1), MaxValueValidator(MAX_PIXELS)]


class Sized(models.Model):
    """Something with a size in pixels, or with none, in which case it goes with any size."""

    width = models.PositiveIntegerField(null=True, blank=True, validators=_PIXELS)
    height = models.PositiveIntegerField(null=True, blank=True, validators=_PIXELS)

    class Meta:
        abstract = True

    @property
    def size(self) -> Size | None:
        return (self.width, self.height) if self.width and self.height else None

    def sizes_on(self, device: str) -> frozenset[Size]:
        """The sizes that it goes with on a device. None at all means any."""
        return frozenset([size] if (size := self.size) else [])

    def takes(self, size: Size | None, device: str) -> bool:
        """Whether an ad of this size goes with it on a device, for booking and serving alike."""
        return size is None or not (sizes := self.sizes_on(device)) or size in sizes

    def fits(self, other: "Sized") -> bool:
        """Whether `other` takes its size on any device."""
        size = self.size
        return any(other.takes(size, device) for device in DEVICES)

    def clean(self) -> None:
        if (self.width is None) != (self.height is None):
            missing = "width" if self.width is None else "height"
            raise ValidationError({missing: "Give both width and height, or neither."})
