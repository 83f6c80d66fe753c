"""Page views a day as staff type them, for a placement that has no history yet.

An estimate is stored as one week of history. So it is sold with the margin of a short history, and
gives way to what the tag measures, as an import does.
"""

from collections.abc import Sequence
from datetime import timedelta

from django.db.models import Count, Q, QuerySet

from campaigns import clock
from campaigns.dayparts import HOURS
from campaigns.errors import Refusal
from campaigns.locks import INVENTORY, locked
from campaigns.models import Placement
from campaigns.names import PLACEMENT
from campaigns.segments import segment_ids, segment_key
from inventory.models import Traffic
from inventory.traffic.age import oldest_useful
from inventory.traffic.storing import Views, forget_estimates, replace_traffic

ESTIMATE_DAYS = 7
MAX_VIEWS_A_DAY = 10**9

Source = Traffic.Source


def open_to_estimates() -> QuerySet[Placement]:
    """The active placements that have no recent import and under a week of measured days."""
    past = Traffic.objects.filter(date__lt=clock.today())
    measured = past.filter(source=Source.MEASURED).values("segment__placement")
    counted = measured.annotate(days=Count("date", distinct=True)).filter(days__gte=ESTIMATE_DAYS)
    imported = past.filter(source=Source.IMPORTED, date__gte=oldest_useful(clock.today()))
    known = Q(pk__in=counted.values("segment__placement"))
    known |= Q(pk__in=imported.values("segment__placement"))
    return Placement.objects.filter(active=True).exclude(known)


def save_estimate(placements: Sequence[Placement], views_a_day: int) -> None:
    """Give each of `placements` these page views a day, in place of any estimate. 0 removes it."""
    if not 0 <= views_a_day <= MAX_VIEWS_A_DAY:
        raise Refusal(f"Give 0 to {MAX_VIEWS_A_DAY:,} page views a day.", "views")
    with locked(INVENTORY):
        still_open = set(open_to_estimates())
        for placement in placements:
            if placement not in still_open:
                raise Refusal(
                    f"“{placement}” is switched off or has a history, so it takes no estimate.",
                    "placements",
                )
        segments = segment_ids(segment_key({PLACEMENT: p.name}) for p in placements).values()
        days = [clock.today() - timedelta(days=n + 1) for n in range(ESTIMATE_DAYS)]
        rows = [Views(day, 0, HOURS, pk, views_a_day) for day in days for pk in segments]
        forget_estimates([placement.pk for placement in placements])
        replace_traffic(Source.ESTIMATED, {}, rows if views_a_day else [])
