from datetime import date

import numpy as np
import pytest
from scipy.sparse import csr_array

from desk.dashboards.shares import GROUPS, SEGMENTS, DayTotals, Shares, contracts_in, day_totals
from inventory.forecast.segments import Segments
from scheduling.probability_table import ProbabilityTable

TABLE = ProbabilityTable(
    day=date(2027, 5, 3),
    segments=Segments(
        [
            {"section": "news", "daypart": "day"},
            {"section": "news", "daypart": "evening"},
            {"section": "sports", "daypart": "evening"},
            {"section": "sports", "daypart": "night"},
        ]
    ),
    supply=np.array([100.0, 300, 600, 0]),
    clusters=np.array([4, 4, 9, 2]),
    contracts=np.array([11, 22, 33]),
    quotas=np.array([250.0, 330, 0]),
    shortfalls=np.array([0.0, 30, 0]),
    click_rates=np.array([0.022, 0.011, 0]),
    even_shares=np.zeros(3),
    probabilities=csr_array([[1, 0, 0], [0.5, 0, 0], [0, 0.5, 0], [0, 0, 1]]),
    holdout=csr_array((4, 3)),
    holdout_share=0,
)


def test_groups_are_numbered_by_traffic_and_weigh_their_segments_by_it():
    rows = [(r.group, r.label, r.segments, r.impressions, r.shares) for r in Shares(TABLE, GROUPS)]
    assert rows == [
        (1, "Sports", 1, 600, {22: 0.5}),
        (2, "News", 2, 400, {11: 0.625}),
    ]


def test_rows_can_be_an_attributes_values():
    evening, day = Shares(TABLE, "daypart")
    assert (evening.label, day.label, day.unsold) == ("evening", "day", 0)
    assert evening.shares == pytest.approx({22: 1 / 3, 11: 1 / 6})
    assert evening.unsold == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("only", "labels"),
    [
        ({"group": 2}, ["news · evening", "news · day"]),
        ({"contract": 22}, ["sports · evening"]),
        ({"group": 2, "contract": 22}, []),
        ({"group": 99}, []),
        ({"contract": 99}, []),
    ],
)
def test_rows_can_be_narrowed(only, labels):
    assert [row.label for row in Shares(TABLE, SEGMENTS, **only)] == labels


def test_columns_are_the_contracts_that_run_in_the_rows():
    assert contracts_in(Shares(TABLE)) == [22, 11]
    assert contracts_in(Shares(TABLE), first=11) == [11, 22]
    assert contracts_in(Shares(TABLE)[1:]) == [11]


def test_the_totals_leave_out_what_found_no_room():
    assert day_totals(TABLE) == DayTotals(1000, 550, 30, pytest.approx(0.016))
