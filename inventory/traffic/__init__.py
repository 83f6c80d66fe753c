"""The page views that came, and what became of their slots."""

from inventory.traffic.storing import (
    HOURLY_DAYS,
    Views,
    add_measured,
    merge_old_hours,
    replace_traffic,
)

__all__ = ["HOURLY_DAYS", "Views", "add_measured", "merge_old_hours", "replace_traffic"]
