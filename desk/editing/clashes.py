"""What staff are told when the database turns their edit down."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import IntegrityError, OperationalError

from campaigns.errors import Refusal
from campaigns.timeouts import explain

logger = logging.getLogger(__name__)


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
        logger.error("The database failed an edit: %s", " ".join(str(error).split()))
        raise Refusal(explain(error)) from error
