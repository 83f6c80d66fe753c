"""What staff are told when the database turns their edit down."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import IntegrityError, OperationalError

from campaigns.errors import Refusal


@contextmanager
def clashes_refused() -> Iterator[None]:
    """Report a clash with another writer as a refusal. Wrap it around the whole transaction."""
    try:
        yield
    except IntegrityError as error:
        raise Refusal(
            "A colleague saved something at the same moment that clashes with this, "
            "so nothing was saved. Check it and try again."
        ) from error
    except OperationalError as error:
        raise Refusal(
            f"The database could not take this just now ({' '.join(str(error).split())[:80]}), "
            "so nothing was saved. Try again in a moment."
        ) from error
