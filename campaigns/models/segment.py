from django.db import models

from campaigns.models.placement import Placement


class Segment(models.Model):
    """A combination of attribute values that traffic or delivery really had.

    Weekday and daypart follow from a count's date and hour, so they are not part of it. An
    attribute that is missing from `values` was not recorded, which differs from `other`.
    """

    key = models.TextField(unique=True, editable=False)
    placement = models.ForeignKey(Placement, models.PROTECT, null=True, related_name="segments")
    values = models.JSONField(default=dict)

    class Meta:
        ordering = ["key"]

    def __str__(self) -> str:
        return self.key or "anywhere"
