"""The lists and forms in which staff write things. Importing a module registers its admin."""

from desk.admin import (  # noqa: F401
    adjustments,
    ads,
    advertisers,
    attributes,
    constraints,
    contracts,
    placements,
    preferences,
    records,
    users,
)
from desk.admin.orders import lists  # noqa: F401
