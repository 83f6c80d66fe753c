import secrets

from django.db import models
from django.urls import reverse

from campaigns import clock
from campaigns.models import Advertiser


def new_secret() -> str:
    return secrets.token_hex(20)


class ReportLink(models.Model):
    """An address at which one advertiser reads their own figures, with no account."""

    advertiser = models.ForeignKey(Advertiser, models.CASCADE, related_name="report_links")
    label = models.CharField(
        "given to", max_length=200, blank=True, help_text="For your records. They do not see it."
    )
    show_spend = models.BooleanField(
        default=False, help_text="Adds what the delivery has cost them so far."
    )
    secret = models.CharField(max_length=40, unique=True, default=new_secret, editable=False)
    created = models.DateTimeField(default=clock.now, editable=False)
    revoked = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = ["-id"]
        verbose_name = "advertiser link"

    def __str__(self) -> str:
        return f"Link for {self.advertiser}"

    @property
    def path(self) -> str:
        return reverse("advertiser-report", args=[self.secret])
