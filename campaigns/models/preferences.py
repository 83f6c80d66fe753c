from functools import cache
from zoneinfo import available_timezones

from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from simple_history.models import HistoricalRecords

from campaigns.dayparts import Dayparts, default_starts, validate_starts
from engine.learning import DEFAULT_ESTIMATOR, DEFAULT_EXPLORER, ESTIMATORS, EXPLORERS

SOLVERS = {"ortools": "OR-Tools", "pulp": "PuLP with CBC (slow; for checking)"}


def estimator_choices() -> list[tuple[str, str]]:
    return [("", f"Recommended ({DEFAULT_ESTIMATOR})"), *((name, name) for name in ESTIMATORS)]


def explorer_choices() -> list[tuple[str, str]]:
    return [("", f"Recommended ({DEFAULT_EXPLORER})"), *((name, name) for name in EXPLORERS)]


@cache
def zone_choices() -> list[tuple[str, str]]:
    """UTC, and the zones that are named for a place."""
    places = (name for name in available_timezones() if "/" in name and not name.startswith("Etc/"))
    return [("", "UTC"), *((name, name.replace("_", " ")) for name in sorted(places))]


class Preferences(models.Model):
    """What staff decide for the whole site. There is one row, or none until they change it."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    publisher = models.CharField("publisher's name", max_length=200, blank=True)
    address = models.TextField(max_length=1000, blank=True, help_text="Printed on orders.")
    currency = models.CharField(
        max_length=3,
        default="USD",
        validators=[RegexValidator(r"^[A-Z]{3}\Z", "Use a three-letter code such as USD or EUR.")],
    )
    confidence = models.PositiveSmallIntegerField(
        "confidence (%)",
        default=90,
        validators=[MinValueValidator(50), MaxValueValidator(99)],
        help_text="Sell only the traffic that arrives this surely. Higher is safer and sells less.",
    )
    run_ahead = models.PositiveSmallIntegerField(
        "running ahead (%)",
        default=25,
        validators=[MaxValueValidator(100)],
        help_text="Where inventory is tight, unsold slots take a contract this far ahead of even "
        "delivery, in case traffic falls.",
    )
    views_a_visitor = models.DecimalField(
        "page views a visitor",
        max_digits=6,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[MinValueValidator(1, "A visitor sees at least one page.")],
        help_text="In a day, from your analytics. With it, frequency caps can be sold before Adlot "
        "has measured its visitors.",
    )
    daypart_starts = models.JSONField(
        "dayparts", default=default_starts, validators=[validate_starts]
    )
    estimator = models.CharField(max_length=20, blank=True, choices=estimator_choices)
    explorer = models.CharField(max_length=20, blank=True, choices=explorer_choices)
    solver = models.CharField(max_length=20, default="ortools", choices=SOLVERS)
    holdout = models.PositiveSmallIntegerField(
        "comparison traffic (%)",
        default=0,
        validators=[MaxValueValidator(50)],
        help_text="This share is served without regard to clicks, to measure the gain.",
    )
    time_zone = models.CharField(
        max_length=64,
        blank=True,
        choices=zone_choices,
        help_text="Days, flights and dayparts go by it. It is fixed once the site has data.",
    )

    history = HistoricalRecords()

    class Meta:
        verbose_name = "preferences"
        verbose_name_plural = "preferences"
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="preferences_one_row")]

    def __str__(self) -> str:
        return "Preferences"

    @classmethod
    def load(cls) -> "Preferences":
        return cls.objects.first() or cls()

    @property
    def dayparts(self) -> Dayparts:
        return Dayparts.of(self.daypart_starts)
