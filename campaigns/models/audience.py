from django.db import models


class AudienceCount(models.Model):
    """One day of a contract in pages and visitors. See `campaigns.audience`."""

    contract = models.ForeignKey(
        "Contract", models.CASCADE, related_name="audience", db_index=False
    )
    date = models.DateField(db_index=True)
    matching_views = models.BigIntegerField(
        default=0, help_text="Page views that it sponsors a share of."
    )
    sponsored_views = models.BigIntegerField(default=0, help_text="Of those, the ones it was on.")
    sold_views = models.FloatField(default=0, help_text="Of those, its share as it was sold then.")
    capped_ads = models.BigIntegerField(default=0, help_text="Ads handed out under its cap.")
    new_visitors = models.BigIntegerField(default=0, help_text="Of those, a visitor's first.")

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["contract", "date"], name="audience_count_unique")
        ]

    def __str__(self) -> str:
        return f"Audience of contract {self.contract_id}, {self.date}"
