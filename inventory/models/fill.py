from django.db import models

from campaigns.models import Placement


class Fill(models.Model):
    """What became of one day's requests for a placement. See `inventory.traffic.fill`."""

    placement = models.ForeignKey(Placement, models.CASCADE, related_name="fills", db_index=False)
    date = models.DateField(db_index=True)
    filled = models.BigIntegerField(default=0, help_text="Requests that got a contract's ad.")
    unfilled = models.BigIntegerField(default=0, help_text="Requests that got none.")
    slots = models.BigIntegerField(default=0, help_text="Slots that those requests offered.")
    asked = models.BigIntegerField(default=0, help_text="Ads that they asked for.")
    served = models.BigIntegerField(default=0, help_text="Ads handed out, house ads included.")
    confirmed = models.BigIntegerField(
        default=0, help_text="Of those, the ones a beacon confirmed."
    )
    by_ad = models.BigIntegerField(
        default=0, help_text="Of those handed out, the ones also counted by ad and device."
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["placement", "date"], name="fill_unique")]

    def __str__(self) -> str:
        return f"{self.requests:,} requests, {self.date}"

    @property
    def requests(self) -> int:
        return self.filled + self.unfilled
