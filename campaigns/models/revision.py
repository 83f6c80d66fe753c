from django.db import models


class Revision(models.Model):
    """The row behind one of `campaigns.locks`."""

    name = models.CharField(max_length=30, primary_key=True)
    token = models.CharField(max_length=32)

    def __str__(self) -> str:
        return f"{self.name} {self.token}"
