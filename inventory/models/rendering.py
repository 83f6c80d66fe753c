"""What became of the ads that were handed out. See `inventory.traffic.rendering`.

Ads are named by plain ids, so that deleting one never blocks the roll-up.
"""

from django.db import models

from campaigns.models import Placement
from campaigns.names import MAX_VALUE_LENGTH


class Handout(models.Model):
    """A few minutes of one ad on one placement and device, until they are reviewed."""

    period = models.BigIntegerField(help_text="When it began, in Unix seconds.")
    placement = models.ForeignKey(Placement, models.CASCADE, related_name="+", db_index=False)
    device = models.CharField(max_length=MAX_VALUE_LENGTH, blank=True)
    house = models.BooleanField()
    ad_id = models.BigIntegerField()
    served = models.BigIntegerField(default=0)
    confirmed = models.BigIntegerField(default=0)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.confirmed:,} of {self.served:,} confirmed"


class Confirmation(models.Model):
    """One day of a placement on a device, without the failures that were an ad's own."""

    placement = models.ForeignKey(Placement, models.CASCADE, related_name="+", db_index=False)
    device = models.CharField(
        max_length=MAX_VALUE_LENGTH, blank=True, help_text="Empty if the site does not record it."
    )
    date = models.DateField(db_index=True)
    requests = models.BigIntegerField(default=0)
    served = models.FloatField(default=0, help_text="Each ad weighs as much as its render rate.")
    confirmed = models.BigIntegerField(default=0)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(
                fields=["placement", "device", "date"], name="confirmation_unique"
            )
        ]

    def __str__(self) -> str:
        return f"{self.confirmed:,} of {self.served:,.0f} confirmed, {self.date}"


class AdHealth(models.Model):
    """How a creative or a house ad renders, compared with the ads beside it."""

    house = models.BooleanField()
    ad_id = models.BigIntegerField()
    content = models.CharField(max_length=32, help_text="A digest of the ad as it was judged.")
    last_served = models.DateTimeField()
    failing_since = models.DateTimeField(null=True)
    rate = models.FloatField(default=1, help_text="Its render rate, if that of the others is 1.")
    record = models.JSONField(default=dict, help_text="The counts behind the next verdict.")

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["house", "ad_id"], name="ad_health_unique")]

    def __str__(self) -> str:
        return f"Health of {'house ad' if self.house else 'creative'} {self.ad_id}"
