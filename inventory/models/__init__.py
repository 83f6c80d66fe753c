from inventory.models.adjustment import Adjustment
from inventory.models.fill import Fill
from inventory.models.traffic import Traffic

__all__ = ["Adjustment", "Fill", "Traffic"]
