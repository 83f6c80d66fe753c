"""The care that Django takes of a connection before each request, for code outside its own."""

from django.db import connection

from serving.waiting import Resource, about_to_use


def freshen_connection() -> None:
    """Have the next query reconnect if the database has restarted or the connection is old."""
    about_to_use(Resource.DATABASE)
    if not connection.in_atomic_block:
        connection.close_if_unusable_or_obsolete()
