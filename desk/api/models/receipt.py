from django.conf import settings
from django.db import models

from campaigns import clock

MAX_KEY_LENGTH = 255


class Receipt(models.Model):
    """The answer to a request that carried an `Idempotency-Key`, kept for its retries."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, db_index=False)
    key = models.CharField(max_length=MAX_KEY_LENGTH)
    fingerprint = models.CharField(max_length=64)
    answer = models.TextField()
    created = models.DateTimeField(default=clock.now, db_index=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="receipt_unique")]

    def __str__(self) -> str:
        return self.key
