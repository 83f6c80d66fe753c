"""What each placement's traffic data allows to be sold, from none at all to a full history."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta
from enum import Enum

from django.db.models import Count, Max

from campaigns import clock
from campaigns.models import Placement
from campaigns.names import PLACEMENT
from campaigns.targeting import Targeting
from inventory.availability.enquiry import Enquiry
from inventory.availability.quotes import part, stock_for
from inventory.forecast.loading import THIN_DAYS, load_outlook
from inventory.models import Traffic
from inventory.traffic.age import oldest_useful
from inventory.traffic.launch import launches

#: What is available is stated for so many days from tomorrow.
QUOTED_DAYS = 28

Source = Traffic.Source


class Stage(Enum):
    """The grounds of a placement's forecast, the weakest first, and what they allow."""

    NOTHING = (
        "No recent traffic data",
        "Nothing can be held or booked. You can save drafts, and house ads show.",
    )
    COUNTING = (
        "The tag is counting",
        "Nothing can be held or booked until the tag has counted a whole day.",
    )
    ESTIMATED = (
        "Your estimate",
        "Most of the estimate can be sold, by placement, weekday and daypart, but not yet by "
        "section or device. The guarantee is only as good as the estimate.",
    )
    SHORT = (
        "Under two weeks of history",
        "All that the history records can be targeted. A wide margin is held back, and it narrows "
        "as days are added.",
    )
    HISTORY = (
        "History",
        "All that the history records can be targeted, and what arrives with your confidence is "
        "sold.",
    )
    OWN = "Your own forecast", "Its days are sold at face value."

    def __init__(self, title: str, allows: str) -> None:
        self.title, self.allows = title, allows


@dataclass(frozen=True)
class Readiness:
    placement: Placement
    stage: Stage
    #: The page views a day that staff typed, while the forecast rests on them.
    estimate: int | None = None


def readiness() -> list[Readiness]:
    """For each active placement."""
    today = clock.today()
    launched, forecast = launches(today), load_outlook().segments.column(PLACEMENT)[0]
    rows = Traffic.objects.values_list("segment__placement", "source")
    days: dict[int, dict[str, int]] = defaultdict(dict)
    useful = rows.filter(date__gte=oldest_useful(today), date__lt=today)
    for pk, source, number in useful.annotate(Count("date", distinct=True)):
        days[pk][source] = number
    last = {(pk, source): day for pk, source, day in rows.annotate(Max("date"))}

    def of(placement: Placement) -> Readiness:
        launch, past = launched[placement.name], days[placement.pk]
        if last.get((placement.pk, Source.FORECAST), today) > today:
            return Readiness(placement, Stage.OWN)
        if placement.name not in forecast:
            counting = (placement.pk, Source.MEASURED) in last
            return Readiness(placement, Stage.COUNTING if counting else Stage.NOTHING)
        if launch.estimated and not launch.live:
            return Readiness(placement, Stage.ESTIMATED, launch.imported)
        known = past.get(Source.IMPORTED, 0) + past.get(Source.MEASURED, 0) * launch.live
        return Readiness(placement, Stage.SHORT if known < THIN_DAYS else Stage.HISTORY)

    return [of(placement) for placement in Placement.objects.filter(active=True)]


def best_stage() -> Stage:
    """That of the placement that has come furthest."""
    return max((each.stage for each in readiness()), key=list(Stage).index, default=Stage.NOTHING)


def available_on(placement: Placement) -> int:
    """What a new booking is offered on it, in the `QUOTED_DAYS` from tomorrow."""
    start, end = (clock.today() + timedelta(days=n) for n in (1, QUOTED_DAYS))
    enquiry = Enquiry(start, end, Targeting.only(PLACEMENT, placement.name), once_per_page=True)
    stock = stock_for(enquiry)
    known = placement.name in stock.outlook.segments.column(PLACEMENT)[0]
    return part(stock, placement.name, enquiry).available if known else 0
