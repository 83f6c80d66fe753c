"""Booking, from when a request to book one contract was called an order."""

from campaigns.models import Contract
from inventory.booking.requests import BookingRequest, Claim, ClaimChange


class Amendment(ClaimChange):
    """A `ClaimChange` whose first argument has its old name."""

    def __init__(
        self, order: BookingRequest, stored: Contract | None, old: Claim | None, new: Claim | None
    ) -> None:
        super().__init__(order, stored, old, new)
