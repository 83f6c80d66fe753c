from django.db import models


class Decision(models.Model):
    """The admin's stand-in for ad decisions.

    Has no table, as decisions are never stored. The admin hangs the pages about them on it.
    """

    class Meta:
        managed = False
        default_permissions = ()

    def __str__(self) -> str:
        return "Decision"
