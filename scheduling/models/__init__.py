from scheduling.models.projection import Projection
from scheduling.models.run import Run
from scheduling.models.schedule import Schedule, ScheduleDay

__all__ = ["Projection", "Run", "Schedule", "ScheduleDay"]
