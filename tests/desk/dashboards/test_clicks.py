import pytest

from desk.dashboards.clicks import MAX_LINES, BreakdownLine, by_audience, by_creative
from tests.factories import booked, deliver, text_ad, traffic


@pytest.fixture
def contract(monday):
    traffic(1000)
    return booked(creatives=[text_ad(name="Red"), text_ad(name="Blue", active=False)])


def test_each_split_adds_up_to_the_dated_delivery(contract):
    deliver(contract, 100, 1, daypart="night", section="news")
    deliver(contract, 300, 9, daypart="evening", section="news")
    deliver(contract, 50)
    deliver(contract, 9999, 99, on=None, section="news")
    assert {split.title: split.lines for split in by_audience(contract)} == {
        "Segment": [BreakdownLine("default · news", 400, 10), BreakdownLine("default", 50, 0)],
        "Placement": [BreakdownLine("default", 450, 10)],
        "Section": [BreakdownLine("news", 400, 10), BreakdownLine("not recorded", 50, 0)],
        "Daypart": [
            BreakdownLine("evening", 300, 9),
            BreakdownLine("night", 100, 1),
            BreakdownLine("not recorded", 50, 0),
        ],
    }


def test_the_small_lines_are_added_up(contract):
    for n in range(1, MAX_LINES + 2):
        deliver(contract, n, 1, section=f"s{n}")
    lines = by_audience(contract)[0].lines
    assert (len(lines), lines[-1]) == (MAX_LINES, BreakdownLine("2 more", 3, 2))


def test_creatives_are_listed_whether_shown_or_not(contract):
    assert by_audience(contract) == []
    deliver(contract, 200, 4, creative=contract.creatives.get(name="Red"))
    deliver(contract, 10)
    assert [(line.label, line.click_rate) for line in by_creative(contract).lines] == [
        ("Red", 0.02),
        ("not recorded", 0),
        ("Blue (off)", None),
    ]
