"""What placing ads by their click rates has gained over the comparison traffic."""

from dataclasses import dataclass

import numpy as np
from django.db.models import Q, QuerySet, Sum

from campaigns.models import Delivery
from engine.learning import Lift, lift


@dataclass(frozen=True)
class MeasuredLift:
    #: `None` until both kinds of traffic have enough clicks.
    lift: Lift | None
    comparison_impressions: int
    comparison_clicks: int

    @property
    def certain(self) -> bool:
        """Whether the 95% interval leaves out "no difference"."""
        return self.lift is not None and (self.lift.low > 0 or self.lift.high < 0)


def measured_lift(rows: QuerySet[Delivery]) -> MeasuredLift:
    """The measured lift, which compares each contract with itself on the same day.

    Days on which there was no comparison traffic then drop out, as imported counts do.
    """
    sums = {
        f"{count}_{int(holdout)}": Sum(count, filter=Q(holdout=holdout), default=0)
        for holdout in (False, True)
        for count in ("impressions", "clicks")
    }
    strata = rows.filter(source=Delivery.Source.MEASURED).values("contract", "date")
    counts = np.array(strata.annotate(**sums).values_list(*sums), dtype=np.int64).reshape(-1, 4).T
    return MeasuredLift(lift(*counts), int(counts[2].sum()), int(counts[3].sum()))
