from datetime import timedelta

import pytest

from desk.dashboards.sold import sold_by_contract, sold_by_segment
from inventory.availability.stock import take_stock
from inventory.booking import book
from scheduling.runs import publish
from tests.factories import booked, deliver, traffic

pytestmark = pytest.mark.usefixtures("monday")


def test_a_contract_that_is_not_planned_yet_is_spread_evenly():
    traffic(1000)
    booked(400, first=1, last=4)
    assert sold_by_contract(take_stock())[0, :6].tolist() == [0, 100, 100, 100, 100, 0]


def test_the_plan_gives_the_shape():
    traffic(1000)
    booked(5000, first=1, last=10)
    booked(5000, first=6, last=10)
    publish()
    early, late = sold_by_contract(take_stock())
    assert early[1:11] == pytest.approx([1000] * 5 + [0] * 5, abs=1)
    assert late[1:11] == pytest.approx([0] * 5 + [1000] * 5, abs=1)


def test_an_edit_counts_before_the_next_plan():
    traffic(1000)
    contract = booked(400, first=1, last=4)
    publish()
    contract.impressions = 800
    book(contract)
    assert sold_by_contract(take_stock()).sum() == pytest.approx(800)


def test_what_is_delivered_or_cannot_be_is_not_sold(monday):
    traffic(1000)
    contract = booked(4000, first=0, last=3)
    deliver(contract, 1000)
    monday.shift(timedelta(days=1))
    traffic(500)
    publish()
    assert sold_by_contract(take_stock())[0, :4] == pytest.approx([500, 500, 500, 0], abs=1)


def test_a_contract_is_shared_among_its_own_segments_by_traffic():
    traffic({"section=a": 300, "section=b": 100, "section=c": 500})
    booked(200, first=1, last=1, targeting="section=a|b")
    stock = take_stock()
    sold = sold_by_segment(stock, slice(1, 2))[0]
    names, codes = stock.outlook.segments.column("section")
    by_section = {name: sold[codes == n].sum() for n, name in enumerate(names)}
    assert by_section == pytest.approx({"a": 150, "b": 50, "c": 0})
