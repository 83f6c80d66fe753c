from inventory.models.adjustment import Adjustment
from inventory.models.fill import Fill
from inventory.models.rendering import AdHealth, Confirmation, Handout
from inventory.models.traffic import Traffic

__all__ = ["AdHealth", "Adjustment", "Confirmation", "Fill", "Handout", "Traffic"]
