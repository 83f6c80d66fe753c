"""How old traffic may be and still say something about today."""

from datetime import date, timedelta

#: The forecast reaches this far past the last day of history.
FORECAST_DAYS = 550


def oldest_useful(day: date) -> date:
    """A history that ends before this sells nothing on `day`, and is no measure for the tag."""
    return day - timedelta(days=FORECAST_DAYS)
