from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from simple_history.models import HistoricalRecords

from campaigns.models.sized import Sized
from campaigns.models.validators import validate_sizes, validate_spelling, validate_year
from campaigns.names import MAX_VALUE_LENGTH, MOBILE, TABLET
from campaigns.sizes import Size, parse_sizes
from engine.caps import MAX_SLOTS

_SLOTS_MESSAGE = f"A placement has 1 to {MAX_SLOTS} slots."


def _sizes(label: str, help_text: str) -> "models.CharField[str, str]":
    return models.CharField(
        label, max_length=200, blank=True, validators=[validate_sizes], help_text=help_text
    )


class Placement(Sized):
    """An ad position. Pages, targeting and segments refer to it by name, so the name stays."""

    name = models.CharField(
        max_length=MAX_VALUE_LENGTH, unique=True, validators=[validate_spelling]
    )
    more_sizes = _sizes("more sizes", "Others that it takes too, such as 970x90, 970x250.")
    mobile_sizes = _sizes("sizes on phones", "If given, phones get only these, such as 320x50.")
    tablet_sizes = _sizes("sizes on tablets", "If given, tablets get only these.")
    slots = models.PositiveSmallIntegerField(
        default=1,
        validators=[
            MinValueValidator(1, _SLOTS_MESSAGE),
            MaxValueValidator(MAX_SLOTS, _SLOTS_MESSAGE),
        ],
        help_text="How many ads it shows on one page.",
    )
    active = models.BooleanField(
        default=True, help_text="A placement that is switched off is neither sold nor served."
    )
    live_from = models.DateField(
        null=True,
        blank=True,
        validators=[validate_year],
        help_text="The first day with the tag on all of its pages. What it measures before that "
        "is a trial. Leave it empty to have the day detected.",
    )

    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(slots__range=(1, MAX_SLOTS)), name="placement_slots_in_range"
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def differs_by_device(self) -> bool:
        return bool(self.mobile_sizes or self.tablet_sizes)

    def sizes_on(self, device: str) -> frozenset[Size]:
        own = {MOBILE: self.mobile_sizes, TABLET: self.tablet_sizes}.get(device, "")
        return parse_sizes(own) or super().sizes_on(device) | parse_sizes(self.more_sizes)
