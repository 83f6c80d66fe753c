from billing.models.closed import ClosedLine, ClosedMonth
from billing.models.price import EarlierPrice

__all__ = ["ClosedLine", "ClosedMonth", "EarlierPrice"]
