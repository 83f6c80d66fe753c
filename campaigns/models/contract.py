from datetime import date, datetime
from decimal import Decimal
from typing import Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, OuterRef, Q, Subquery, Sum
from django.db.models.functions import Coalesce, Lower
from simple_history.models import HistoricalRecords

from campaigns import clock
from campaigns.frequency import CAP_RANGE, MAX_CAP, CapPeriod, FrequencyCap
from campaigns.models.advertiser import Advertiser
from campaigns.models.constraint import Constraint
from campaigns.models.delivery import DailyTotal
from campaigns.models.order import Order
from campaigns.models.validators import validate_order, validate_targeting_form, validate_year
from campaigns.numbers import MAX_COUNT
from campaigns.targeting import Targeting

NAME_TAKEN = "Another contract of this advertiser already has this name."
SHARE_RANGE = "A share is above 0 and at most 100 percent."
GOAL_AND_SHARE = "A sponsorship has a share and no goal. Give either the share or the impressions."
SHARE_AND_CAP = "A sponsor is on its share of all pages, so it can have no frequency cap."


class ContractQuerySet(models.QuerySet["Contract"]):
    def claiming(self, now: datetime) -> Self:
        """The contracts that hold inventory at `now`. Holds and flights lapse with no job."""
        status = Contract.Status
        return self.filter(
            Q(status__in=[status.BOOKED, status.PAUSED])
            | Q(status=status.HELD, hold_until__gt=now),
            end__gte=clock.local(now).date(),
        )

    def delivering(self, first: date, last: date) -> Self:
        """The contracts that have counts on any of these days."""
        days = DailyTotal.objects.filter(date__range=(first, last))
        return self.filter(pk__in=days.values("contract"))

    def with_totals(self) -> Self:
        """Add `delivered`, all impressions that count toward the goal, and `clicks`."""
        return self.annotate(
            delivered=F("delivered_elsewhere") + _total("impressions"), clicks=_total("clicks")
        )


def _total(field: str) -> Coalesce:
    days = DailyTotal.objects.filter(contract=OuterRef("pk")).order_by().values("contract")
    total = Subquery(days.annotate(total=Sum(field)).values("total"))
    return Coalesce(total, 0, output_field=models.BigIntegerField())


class Contract(models.Model):
    """A guarantee of impressions, or of a share of the page views.

    Write it through `inventory.booking`, never by `save()`.
    """

    class Status(models.TextChoices):
        DRAFT = "draft"
        HELD = "held"
        BOOKED = "booked"
        PAUSED = "paused"
        COMPLETED = "completed"
        CANCELLED = "cancelled"

    #: The statuses in which a contract can hold inventory.
    CLAIMING = (Status.HELD, Status.BOOKED, Status.PAUSED)

    class Pricing(models.TextChoices):
        CPM = "cpm", "Per 1,000 impressions (CPM)"
        CPC = "cpc", "Per click (CPC)"
        CPD = "cpd", "Per day (CPD)"
        FLAT = "flat", "Flat fee"

    class Pace(models.TextChoices):
        EVEN = "even", "Evenly"
        ASAP = "asap", "As soon as possible"

    class Rotation(models.TextChoices):
        EVEN = "even", "Evenly"
        CLICKS = "clicks", "By click rate"

    advertiser = models.ForeignKey(Advertiser, models.PROTECT, related_name="contracts")
    order = models.ForeignKey(Order, models.PROTECT, null=True, blank=True, related_name="lines")
    make_good_for = models.ForeignKey(
        "self",
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="make_goods",
        verbose_name="make-good for",
        help_text="The contract whose missing impressions this one delivers free.",
    )
    name = models.CharField(max_length=200)
    status = models.CharField(max_length=10, choices=Status, default=Status.BOOKED)
    hold_until = models.DateTimeField(null=True, blank=True)
    start = models.DateField("first day", validators=[validate_year])
    end = models.DateField("last day", validators=[validate_year])
    impressions = models.BigIntegerField(
        validators=[
            MinValueValidator(1, "Impressions must be 1 or more."),
            MaxValueValidator(MAX_COUNT, f"Impressions can be at most {MAX_COUNT:,}."),
        ]
    )
    delivered_elsewhere = models.BigIntegerField(
        default=0,
        validators=[MinValueValidator(0), MaxValueValidator(MAX_COUNT)],
        help_text="Impressions that another ad server delivered before the contract moved here.",
    )
    constraint = models.ForeignKey(
        Constraint,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="contracts",
        verbose_name="saved targeting",
    )
    targeting = models.TextField(blank=True, validators=[validate_targeting_form])
    importance = models.DecimalField(
        max_digits=6,
        decimal_places=3,
        default=Decimal(1),
        validators=[
            MinValueValidator(Decimal("0.001"), "Importance must be above 0. The usual is 1.")
        ],
        help_text="At 2, a click on this contract counts as two when the best spots are shared "
        "out. If traffic falls short, less important contracts give way first.",
    )
    pace = models.CharField("delivery", max_length=10, choices=Pace, default=Pace.EVEN)
    rotation = models.CharField(
        "rotate creatives", max_length=10, choices=Rotation, default=Rotation.EVEN
    )
    once_per_page = models.BooleanField(
        "at most once a page",
        default=False,
        help_text="Guarantees that no page shows it twice. Without this, it repeats only where it "
        "could not be delivered otherwise.",
    )
    share = models.DecimalField(
        "share (%)",
        max_digits=5,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[
            MinValueValidator(Decimal("0.01"), SHARE_RANGE),
            MaxValueValidator(Decimal(100), SHARE_RANGE),
        ],
        help_text="Makes it a sponsorship of this share of the matching page views. It then has no "
        "goal, and its impressions are an estimate.",
    )
    takeover = models.BooleanField(
        default=False, help_text="A sponsor has every slot of its placements, not one of each."
    )
    frequency_cap = models.PositiveSmallIntegerField(
        null=True,
        blank=True,
        validators=[MinValueValidator(1, CAP_RANGE), MaxValueValidator(MAX_CAP, CAP_RANGE)],
        help_text="The most impressions that one visitor gets in the period.",
    )
    frequency_period = models.CharField(max_length=10, choices=CapPeriod, default=CapPeriod.DAY)
    pricing = models.CharField(max_length=10, choices=Pricing, default=Pricing.CPM)
    price = models.DecimalField(
        max_digits=14,
        decimal_places=4,
        default=Decimal(0),
        validators=[MinValueValidator(Decimal(0), "The price cannot be negative.")],
    )
    notes = models.TextField(max_length=5000, blank=True)
    version = models.PositiveIntegerField(
        default=0, help_text="Grows with every edit, so that a stale form is noticed."
    )
    created = models.DateTimeField(default=clock.now, editable=False)

    objects = ContractQuerySet.as_manager()
    history = HistoricalRecords(excluded_fields=["version"])

    # Set by `ContractQuerySet.with_totals`.
    delivered: int
    clicks: int

    class Meta:
        ordering = ["-start", "name"]
        indexes = [models.Index(fields=["status", "end"])]
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                "advertiser",
                name="contract_name_unique_for_advertiser",
                violation_error_message=NAME_TAKEN,
            ),
            models.CheckConstraint(
                condition=Q(end__gte=F("start")), name="contract_flight_in_order"
            ),
            models.CheckConstraint(condition=Q(impressions__gt=0), name="contract_has_a_goal"),
            models.CheckConstraint(condition=Q(importance__gt=0), name="contract_has_importance"),
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        validate_order(self.start, self.end)
        if self.takeover and not self.is_sponsorship:
            raise ValidationError({"share": "A takeover is a sponsorship, so give its share."})
        if self.is_sponsorship and self.frequency_cap is not None:
            raise ValidationError({"frequency_cap": SHARE_AND_CAP})

    @property
    def is_sponsorship(self) -> bool:
        return self.share is not None

    @property
    def frequency(self) -> FrequencyCap | None:
        cap = self.frequency_cap
        return FrequencyCap(cap, CapPeriod(self.frequency_period)) if cap else None

    def claims_at(self, now: datetime) -> bool:
        """Whether `ContractQuerySet.claiming` would find it."""
        lapsed = self.status == self.Status.HELD and not (self.hold_until and self.hold_until > now)
        return self.status in self.CLAIMING and not lapsed and self.end >= clock.local(now).date()

    @property
    def delivered_here(self) -> int:
        """The part of `delivered` that has counts by day, and so clicks to go with it."""
        return self.delivered - self.delivered_elsewhere

    @property
    def full_targeting(self) -> Targeting:
        """The saved targeting and the contract's own rules, which must both hold."""
        saved = Targeting.parse(self.constraint.targeting if self.constraint else "")
        return saved & Targeting.parse(self.targeting)
