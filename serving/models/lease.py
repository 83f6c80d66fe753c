from django.db import models


class Lease(models.Model):
    """One web process's part of what the contracts still need. See `serving.decision.leases`."""

    holder = models.CharField(max_length=32, primary_key=True)
    renewed = models.DateTimeField(help_text="It had stored all events received before this.")
    released = models.BooleanField(default=False, help_text="The process has stopped.")
    held = models.JSONField(default=dict, help_text="By contract id, the ads it may hand out.")
    handed_out = models.JSONField(
        default=dict, help_text="By period and contract id, the ads it has lately handed out."
    )

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.holder
