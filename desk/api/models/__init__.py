from desk.api.models.receipt import Receipt
from desk.api.models.token import Token

__all__ = ["Receipt", "Token"]
