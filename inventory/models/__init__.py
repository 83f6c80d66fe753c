from inventory.models.adjustment import Adjustment
from inventory.models.adoption import Adoption
from inventory.models.fill import Fill
from inventory.models.layout import LayoutViews
from inventory.models.rendering import AdHealth, Confirmation, Handout
from inventory.models.traffic import Traffic
from inventory.models.unknown import UnknownValue
from inventory.models.visits import ValueVisitCount, VisitCount

__all__ = [
    "AdHealth",
    "Adjustment",
    "Adoption",
    "Confirmation",
    "Fill",
    "Handout",
    "LayoutViews",
    "Traffic",
    "UnknownValue",
    "ValueVisitCount",
    "VisitCount",
]
