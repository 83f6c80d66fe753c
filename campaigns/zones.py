"""Keeps a process in the time zone that staff chose. Requests, tasks and commands begin with it."""

from contextlib import suppress

from django.db import Error as DatabaseError

from campaigns import clock
from campaigns.models import Preferences


def follow_chosen_zone() -> None:
    """Set the clock's zone from the preferences. If they cannot be read, it stays as it is."""
    with suppress(DatabaseError):
        clock.choose_zone(Preferences.objects.values_list("time_zone", flat=True).first() or "")
