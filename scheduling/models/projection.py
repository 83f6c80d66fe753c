from datetime import date, timedelta

from django.db import models

from campaigns.models import Contract


class Projection(models.Model):
    """What the latest horizon plan expects of a contract."""

    contract = models.OneToOneField(
        Contract, models.CASCADE, primary_key=True, related_name="projection"
    )
    shortfall = models.BigIntegerField(
        default=0, help_text="Impressions that it will miss if traffic is no more than is sellable."
    )
    first_day = models.DateField()
    daily = models.JSONField(
        default=list,
        help_text="Impressions a day from the first day. Past days stay as they were planned.",
    )
    first_quotas = models.JSONField(
        default=dict,
        help_text="By date, what the day's first plan gave it. Later plans know what was missed.",
    )

    def __str__(self) -> str:
        return f"Projection of contract {self.pk}"

    def by_day(self) -> dict[date, int]:
        return {self.first_day + timedelta(days=n): count for n, count in enumerate(self.daily)}

    def asked_before(self, day: date) -> int:
        """The impressions that the plans asked of it before `day`, each day as first planned."""
        past = ((str(each), count) for each, count in self.by_day().items() if each < day)
        return sum(self.first_quotas.get(each, count) for each, count in past)

    @property
    def finish(self) -> date | None:
        """The day on which the goal is reached, if it is."""
        days = [day for day, count in self.by_day().items() if count]
        return days[-1] if days and not self.shortfall else None
