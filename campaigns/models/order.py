from decimal import Decimal

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower
from simple_history.models import HistoricalRecords

from campaigns import clock
from campaigns.amounts import PERCENT_DECIMALS
from campaigns.models.advertiser import Advertiser
from campaigns.models.agency import Agency

_NO_PERCENTAGE = "Give a percentage from 0 to 100."
_PERCENTAGE = [
    MinValueValidator(Decimal(0), _NO_PERCENTAGE),
    MaxValueValidator(Decimal(100), _NO_PERCENTAGE),
]


class Order(models.Model):
    """What an advertiser signs: its `lines`, which are contracts, and the terms that they share.

    Write it through `inventory.booking.orders`, never by `save()`.
    """

    advertiser = models.ForeignKey(Advertiser, models.PROTECT, related_name="orders")
    name = models.CharField(max_length=200)
    agency = models.ForeignKey(Agency, models.PROTECT, null=True, blank=True, related_name="orders")
    seller = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="orders"
    )
    purchase_order = models.CharField(
        max_length=100, blank=True, help_text="The buyer's number, for their invoices."
    )
    discount = models.DecimalField(
        max_digits=5,
        decimal_places=PERCENT_DECIMALS,
        default=Decimal(0),
        validators=_PERCENTAGE,
        help_text="In percent, off every line.",
    )
    commission = models.DecimalField(
        max_digits=5,
        decimal_places=PERCENT_DECIMALS,
        default=Decimal(0),
        validators=_PERCENTAGE,
        help_text="The agency's, in percent of what is left after the discount.",
    )
    notes = models.TextField(max_length=5000, blank=True)
    version = models.PositiveIntegerField(
        default=0, help_text="Grows with every edit, so that a stale form is noticed."
    )
    created = models.DateTimeField(default=clock.now, editable=False)

    history = HistoricalRecords(excluded_fields=["version"])

    class Meta:
        ordering = ["-created", "name"]
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                "advertiser",
                name="order_name_unique",
                violation_error_message="The advertiser already has an order of this name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def seller_name(self) -> str:
        return (self.seller.get_full_name() or self.seller.get_username()) if self.seller else ""
