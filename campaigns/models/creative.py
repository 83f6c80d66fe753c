from pathlib import PurePath
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.db import models
from simple_history.models import HistoricalRecords

from campaigns.images import validate_image
from campaigns.models.contract import Contract
from campaigns.models.placement import Placement
from campaigns.models.sized import Sized
from campaigns.models.validators import validate_web_address

#: In an HTML creative, this stands for the address that counts a click and then redirects.
CLICK_MACRO = "%%CLICK_URL%%"


def image_path(_ad: models.Model, filename: str) -> str:
    """A new name for every upload, so that browsers may cache images for ever."""
    return f"creatives/{uuid4().hex}{PurePath(filename).suffix.lower()}"


class Ad(Sized):
    """What a visitor sees."""

    class Kind(models.TextChoices):
        IMAGE = "image"
        TEXT = "text"
        HTML = "html", "HTML"

    name = models.CharField(max_length=200, blank=True)
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.IMAGE)
    text = models.CharField(
        max_length=500, blank=True, help_text="The ad's words, or the description of its image."
    )
    image = models.FileField(upload_to=image_path, blank=True, validators=[validate_image])
    image_url = models.CharField(
        "image address", max_length=2000, blank=True, validators=[validate_web_address]
    )
    html = models.TextField(
        "HTML",
        max_length=100_000,
        blank=True,
        help_text=f"Runs in a sandboxed frame. Link to {CLICK_MACRO} to count clicks.",
    )
    click_url = models.CharField(
        "destination", max_length=2000, blank=True, validators=[validate_web_address]
    )
    active = models.BooleanField(default=True)

    class Meta:
        abstract = True
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name or self.text[:60] or f"{self.get_kind_display()} ad"

    def clean(self) -> None:
        super().clean()
        if self.kind == self.Kind.TEXT and not self.text.strip():
            raise ValidationError({"text": "A text ad needs its text."})
        if self.kind == self.Kind.IMAGE and not (self.image or self.image_url):
            raise ValidationError({"image": "Upload an image, or give its address."})
        if self.kind == self.Kind.HTML and not self.html.strip():
            raise ValidationError({"html": "An HTML ad needs its HTML."})
        if self.kind == self.Kind.HTML and self.size is None:
            raise ValidationError({"width": "An HTML ad needs a width and height for its frame."})


class Creative(Ad):
    """A contract's ad. Its size decides where that can run, so `inventory.booking` saves it."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="creatives")

    history = HistoricalRecords()


class HouseAd(Ad):
    """The publisher's own ad, shown in slots that no contract takes."""

    placements = models.ManyToManyField(
        Placement,
        blank=True,
        related_name="house_ads",
        help_text="With none chosen, it shows wherever it fits.",
    )

    history = HistoricalRecords()
