from django.db import models


class Company(models.Model):
    """What an advertiser and an agency both have."""

    name = models.CharField(max_length=200)
    contact = models.CharField(max_length=200, blank=True)
    email = models.EmailField("e-mail", blank=True)
    address = models.TextField("billing address", max_length=1000, blank=True)
    notes = models.TextField(max_length=5000, blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name
