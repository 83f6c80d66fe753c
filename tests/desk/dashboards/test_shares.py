from dataclasses import replace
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
        (1, "Section sports", 1, 600, {22: 0.5}),
        (2, "Section news", 2, 400, {11: 0.625}),
    ]


def test_rows_can_be_an_attributes_values():
    evening, day = Shares(TABLE, "daypart")
    assert (evening.label, day.label, day.unsold) == ("evening", "day", 0)
    assert evening.shares == pytest.approx({22: 1 / 3, 11: 1 / 6})
    assert evening.unsold == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("only", "labels"),
    [
        ({"group": 2}, ["Section news, in the evening", "Section news, daypart day"]),
        ({"contract": 22}, ["Section sports, in the evening"]),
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


def test_rows_stand_under_their_placements_the_busiest_first():
    places = [("top", "mobile"), ("side", "mobile"), ("top", "desktop"), ("side", "tablet")]
    segments = Segments([{"placement": name, "device": device} for name, device in places])
    table = replace(TABLE, segments=segments, supply=np.array([200.0, 500, 400, 0]))

    def rows(by, clusters):
        shares = Shares(replace(table, clusters=np.array(clusters)), by, headed=True)
        return [(row.heading, row.label) for row in shares]

    apart = [("top", "On desktop"), ("top", "On mobile"), ("side", "On mobile")]
    assert rows(SEGMENTS, [0, 1, 2, 3]) == apart
    assert rows(GROUPS, [0, 1, 0, 0]) == [("top", "All of its pages"), ("side", "All of its pages")]
    assert rows(GROUPS, [0, 0, 1, 1]) == [
        ("several placements", "Side; or on mobile"),
        ("top", "On desktop"),
    ]
