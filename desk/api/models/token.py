from django.conf import settings
from django.db import models

from campaigns import clock


class Token(models.Model):
    """Lets a program act as a user. Make it with `desk.api.tokens`; only its hash is stored."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100, help_text="What uses it, such as “CRM”.")
    read_only = models.BooleanField(
        default=False, help_text="It can read and quote, but change nothing."
    )
    digest = models.CharField(max_length=64, unique=True, editable=False)
    prefix = models.CharField("starts with", max_length=12, editable=False)
    created = models.DateTimeField(default=clock.now, editable=False)
    last_used = models.DateTimeField(null=True, editable=False)
    revoked = models.DateTimeField(null=True, editable=False)

    #: Known only to the request that makes the token.
    secret: str

    class Meta:
        ordering = ["-id"]
        verbose_name = "API token"

    def __str__(self) -> str:
        return self.name
