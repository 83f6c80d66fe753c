"""The care that Django takes of a connection before each request, for code outside its own."""

from django.db import connection

from serving.waiting import Resource, about_to_use


def freshen_connection() -> None:
    """Have the next query reconnect if the connection is old, or the last one failed.

    A failure can leave a cursor to the garbage collector, which may run on the event loop. SQLite
    would have it wait there for as long as the same connection waits for a lock.
    """
    about_to_use(Resource.DATABASE)
    if connection.in_atomic_block:
        return
    if connection.errors_occurred:
        connection.close()
    else:
        connection.close_if_unusable_or_obsolete()
