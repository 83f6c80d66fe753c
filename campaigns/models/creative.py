from datetime import date
from pathlib import PurePath
from typing import Self
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from simple_history.models import HistoricalRecords

from campaigns.bundles import Bundle, stored_bundle, uploaded_bundle
from campaigns.errors import Refusal
from campaigns.images import is_upload, validate_image
from campaigns.links import Links
from campaigns.macros import CLICK_MACRO
from campaigns.models.contract import Contract
from campaigns.models.placement import Placement
from campaigns.models.sized import Sized
from campaigns.models.validators import (
    validate_order,
    validate_pixels,
    validate_web_address,
    validate_year,
)

MAX_WEIGHT = 1000

_WEIGHT_MESSAGE = f"A weight is a whole number from 1 to {MAX_WEIGHT:,}."


def image_path(_ad: models.Model, filename: str) -> str:
    """A new name for every upload, so that browsers may cache images for ever."""
    return f"creatives/{uuid4().hex}{PurePath(filename).suffix.lower()}"


def bundle_path(ad: models.Model, _filename: str) -> str:
    return image_path(ad, "bundle.zip")


class Ad(Sized):
    """What a visitor sees."""

    class Kind(models.TextChoices):
        IMAGE = "image"
        TEXT = "text"
        HTML = "html", "HTML"
        BUNDLE = "bundle", "HTML5 ZIP"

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
    bundle = models.FileField("ZIP file", upload_to=bundle_path, blank=True)
    click_url = models.CharField(
        "destination", max_length=2000, blank=True, validators=[validate_web_address]
    )
    pixels = models.TextField(
        "impression pixels",
        max_length=20_000,
        blank=True,
        validators=[validate_pixels],
        help_text="Third parties' addresses to call for each impression, one a line.",
    )
    active = models.BooleanField(default=True)
    start = models.DateField("first day", null=True, blank=True, validators=[validate_year])
    end = models.DateField("last day", null=True, blank=True, validators=[validate_year])
    weight = models.PositiveSmallIntegerField(
        default=1,
        validators=[
            MinValueValidator(1, _WEIGHT_MESSAGE),
            MaxValueValidator(MAX_WEIGHT, _WEIGHT_MESSAGE),
        ],
        help_text="Of ads that take turns, one of weight 3 shows three times as often as one of 1.",
    )

    class Meta:
        abstract = True
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name or self.text[:60] or f"{self.get_kind_display()} ad"

    @property
    def is_framed(self) -> bool:
        return self.kind in (self.Kind.HTML, self.Kind.BUNDLE)

    @property
    def markup(self) -> str:
        """The HTML that its frame shows; "" if it has no frame."""
        if self.kind == self.Kind.BUNDLE:
            return self.opened_bundle().page
        return self.html if self.kind == self.Kind.HTML else ""

    @property
    def links(self) -> Links:
        if self.kind == self.Kind.BUNDLE:
            return self.opened_bundle().links(self.click_url)
        return Links.of(self.click_url, self.markup)

    @property
    def pixel_urls(self) -> list[str]:
        return self.pixels.split()

    def opened_bundle(self) -> Bundle:
        if is_upload(self.bundle):
            return uploaded_bundle(self.bundle)
        return stored_bundle(self.bundle.name)

    def runs_between(self, first: date, last: date = date.max) -> bool:
        """Whether it is switched on, and any of its own days lies between these two."""
        return self.active and (self.start or first) <= last and first <= (self.end or last)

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
        if self.kind == self.Kind.BUNDLE and not self.bundle:
            raise ValidationError({"bundle": "Upload the ad's ZIP file."})
        validate_order(self.start, self.end)
        try:
            self._check_code()
        except Refusal as refusal:
            raise ValidationError({refusal.field or "": str(refusal)}) from refusal

    def _check_code(self) -> None:
        """Refuse a faulty bundle, and clicks that lead nowhere unless the ad is switched off."""
        own_size = self.opened_bundle().size if is_upload(self.bundle) else None
        if self.kind == self.Kind.BUNDLE and not (self.size or own_size):
            raise Refusal("Give its width and height, or add an ad.size meta tag.", "width")
        if self.active and (links := self.links).needs_destination and not links.destination:
            raise Refusal("Its clicks would lead nowhere. Give it a destination.", "click_url")


class CreativeQuerySet(models.QuerySet["Creative"]):
    def to_run(self, first: date) -> Self:
        """Those that are switched on, with a day left from `first` on."""
        return self.filter(active=True).exclude(end__lt=first)


class Creative(Ad):
    """A contract's ad. Its size decides where that can run, so `inventory.booking` saves it."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="creatives")

    objects = CreativeQuerySet.as_manager()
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
