import numpy as np
import pytest

from engine.allocation import AllocationProblem, allocate
from engine.last_day import guard_last_day

EVENING = np.array([False, True])


def market(supply, *quotas):
    count = len(quotas)
    return AllocationProblem(
        np.array(supply, dtype=float),
        np.ones(2),
        np.ones((2, count), dtype=bool),
        np.array(quotas, dtype=float),
        np.ones(count),
        np.zeros(count, dtype=np.int64),
    )


def shown(quota, ending):
    """Impressions by day and by evening, for a contract that does best in the evening."""
    day = market([1000, 1000], quota)
    guarded = guard_last_day(day, np.array([ending]), EVENING, day.supply)
    probabilities = allocate(guarded, np.array([[0.01], [0.05]])).probabilities
    return probabilities[:, 0] * day.supply


@pytest.mark.parametrize(
    ("quota", "ending", "impressions"),
    [
        (900, False, [0, 900]),
        (900, True, [400, 500]),
        (1700, True, [950, 750]),
        (1900, True, [900, 1000]),
    ],
)
def test_an_ending_contract_counts_on_as_little_of_the_evening_as_it_can(
    quota, ending, impressions
):
    assert shown(quota, ending) == pytest.approx(impressions, abs=0.01)


@pytest.mark.parametrize(("other", "hurried"), [(0, 60), (70, 30)])
def test_in_the_last_hours_it_hurries_but_not_at_anothers_cost(other, hurried):
    late = market([0, 100], 30, other)
    guarded = guard_last_day(
        late, np.array([True, False]), np.zeros(2, dtype=bool), np.array([500.0, 500])
    )
    assert allocate(guarded, np.ones((2, 2))).delivered == pytest.approx([hurried, other])
