from django.db import models
from django.db.models.functions import Lower


class Subscription(models.Model):
    """An address that gets the daily e-mail of contracts at risk."""

    email = models.EmailField("e-mail")

    class Meta:
        ordering = ["email"]
        verbose_name = "daily e-mail recipient"
        constraints = [
            models.UniqueConstraint(
                Lower("email"),
                name="subscription_email_unique",
                violation_error_message="This address is already on the list.",
            )
        ]

    def __str__(self) -> str:
        return self.email


class Dispatch(models.Model):
    """One day's e-mail to one address. The worker that writes the row is the one that sends it."""

    date = models.DateField()
    email = models.EmailField()
    attempted = models.DateTimeField()
    sent = models.BooleanField(default=False)
    error = models.TextField(blank=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["date", "email"], name="dispatch_unique")]

    def __str__(self) -> str:
        return f"{self.email}, {self.date}"
