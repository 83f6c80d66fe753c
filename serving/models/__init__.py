from inventory.models import UnknownValue
from serving.models.decision import Decision
from serving.models.event import Backlog, Batch, Event, Kind
from serving.models.ignored import Ignored, Reason
from serving.models.lease import Lease
from serving.models.progress import Progress

__all__ = [
    "Backlog",
    "Batch",
    "Decision",
    "Event",
    "Ignored",
    "Kind",
    "Lease",
    "Progress",
    "Reason",
    "UnknownValue",
]
