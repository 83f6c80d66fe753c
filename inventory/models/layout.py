from django.db import models


class LayoutViews(models.Model):
    """How often pages had one layout on one day. See `inventory.traffic.layouts`."""

    date = models.DateField(db_index=True)
    layout = models.TextField(help_text="A line for each request: its slots, then its segment.")
    pageviews = models.BigIntegerField("page views")

    class Meta:
        default_permissions = ()
        verbose_name_plural = "layout views"

    def __str__(self) -> str:
        return f"{self.pageviews:,} page views, {self.date}"
