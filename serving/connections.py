"""The care that Django takes of a connection before each request, for code outside its own."""

from django.db import connection


def freshen_connection() -> None:
    """Have the next query reconnect if the database has restarted or the connection is old."""
    if not connection.in_atomic_block:
        connection.close_if_unusable_or_obsolete()
