"""The worked examples of the paper, through the stored models."""

import numpy as np
import pytest

from scheduling.allocating import Methods
from scheduling.previews import importance_effect, preview_day
from scheduling.runs import publish
from tests.factories import booked, day, deliver, placement, traffic

pytestmark = pytest.mark.django_db


def plain(solver="ortools"):
    return Methods.chosen("raw", "none", solver)


def by_name(preview, values):
    names = {contract.pk: contract.name for contract in preview.stock.contracts}
    return {names[pk]: v for pk, v in zip(preview.solved.table.contracts, values, strict=True)}


def quotas(number):
    preview = preview_day(day(number))
    return by_name(preview, preview.solved.table.quotas)


def test_a_contract_hurries_before_a_later_one_takes_its_supply():
    traffic(1000, range(1, 11))
    booked(5000, 1, 10, name="A")
    booked(5000, 6, 10, name="B")
    assert quotas(1) == {"A": pytest.approx(1000)}
    assert quotas(6) == {"A": pytest.approx(0), "B": pytest.approx(1000)}


def test_with_room_to_spare_delivery_is_even_and_a_little_ahead():
    traffic(10_000)
    booked(10_000, 1, 10, name="A")
    assert [quotas(n)["A"] for n in (1, 5, 9)] == pytest.approx([1040] * 3, rel=0.005)


def test_an_empty_site_has_a_schedule():
    schedule, _ = publish()
    table = schedule.days.get().table()
    assert table.shares({"placement": "top", "daypart": "night"}, [], 1) == {}


def teach(rates, contracts):
    """`rates` are percentages, by section and contract."""
    for section, row in rates.items():
        for contract, rate in zip(contracts, row, strict=True):
            deliver(contract, 1_000_000, round(rate * 10_000), on=None, section=section)


@pytest.mark.parametrize("solver", ["ortools", "pulp"])
def test_table_1_earns_the_optimum(solver):
    traffic({"section=a": 10_000, "section=b": 10_000, "section=c": 5000, "section=d": 5000}, [1])
    rates = {"a": (2.2, 1.1, 1), "b": (2.2, 2.1, 1), "c": (2.2, 2.1, 2), "d": (2.2, 2.1, 2)}
    teach(rates, [booked(10_000, 1, 1) for _ in range(3)])
    assert preview_day(day(1), plain(solver)).solved.expected_click_rate == pytest.approx(0.021)
    assert preview_day(day(1)).solved.expected_click_rate == pytest.approx(0.021, rel=0.01)


@pytest.mark.parametrize(("importance", "rates"), [(1, [0.04, 0.01]), (2, [0.02, 0.025])])
def test_importance_moves_the_best_segment(importance, rates):
    traffic({"section=a": 1000, "section=b": 1000}, [1])
    teach(
        {"a": (4, 2.5), "b": (2, 1)},
        [booked(1000, 1, 1), booked(1000, 1, 1, importance=importance)],
    )
    assert preview_day(day(1), plain()).solved.table.click_rates == pytest.approx(rates)


def test_the_effect_of_importance_can_be_previewed():
    traffic({"section=a": 1000, "section=b": 1000}, [1])
    first, second = booked(1000, 1, 1), booked(1000, 1, 1)
    teach({"a": (4, 2.5), "b": (2, 1)}, [first, second])
    own, other = importance_effect(second, 2)
    assert (own.contract, other.contract) == (second, first)
    assert [own.before, own.after] == pytest.approx([0.01, 0.025], rel=0.02)
    assert [other.before, other.after] == pytest.approx([0.04, 0.02], rel=0.02)
    second.refresh_from_db()
    assert second.importance == 1


@pytest.mark.slow
def test_exploration_floors_give_way_to_a_small_quota():
    traffic({f"section=s{n}": 400 for n in range(250)}, [1])
    deliver(booked(100, 1, 1), 10, 1, on=None, section="s0")
    table = preview_day(day(1), Methods.chosen("raw", "lower-bound")).solved.table
    assert len(table.segments) == 1000
    assert table.supply @ table.probabilities.toarray() == pytest.approx([100])


def test_a_new_contract_spreads_by_traffic_and_keeps_its_cap():
    placement("list", slots=3)
    traffic({"placement=list; section=a": 3000, "placement=list; section=b": 1000}, [1])
    booked(1200, 1, 1), booked(3528, 1, 1)
    probabilities = preview_day(day(1)).solved.table.probabilities.toarray()
    assert probabilities == pytest.approx(np.tile([0.1, 0.294], (8, 1)), abs=1e-6)
