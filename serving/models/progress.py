from django.db import models


class Progress(models.Model):
    """The roll-up's one row."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    caught_up = models.DateTimeField(null=True, help_text="When it last left nothing waiting.")
    overflows = models.BigIntegerField(default=0, help_text="Draws lost to a full ADSelect queue.")
    counted_below = models.BigIntegerField(default=0, help_text="No waiting event has a lower id.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Caught up at {self.caught_up}"
