"""Writing contracts, and whatever else can take inventory from them: each is checked first."""

from inventory.booking.writing import book, book_together

__all__ = ["book", "book_together"]
