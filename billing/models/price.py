from django.db import models

from campaigns.models import Contract


class EarlierPrice(models.Model):
    """A price that a contract had before its own. Write it through `billing.prices`."""

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="earlier_prices", db_index=False
    )
    until = models.DateField(help_text="The last day at this price.")
    pricing = models.CharField(max_length=10, choices=Contract.Pricing)
    price = models.DecimalField(max_digits=14, decimal_places=4)

    class Meta:
        ordering = ["until"]
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["contract", "until"], name="earlier_price_unique")
        ]

    def __str__(self) -> str:
        return f"{self.price} {self.pricing} until {self.until}"
