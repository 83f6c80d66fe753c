"""The worked examples of the paper, through the stored models."""

import pytest

from scheduling.allocating import Methods
from scheduling.previews import preview_day
from scheduling.runs import publish
from tests.factories import booked, day, traffic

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
