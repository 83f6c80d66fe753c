"""A contract's terms mean the same in the admin, in the API and in a file."""

import re
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import permutations

import pytest

from campaigns.models import Contract
from tests.desk.api.clients import client_of
from tests.desk.imports.files import import_contracts, xlsx
from tests.factories import booked, day

END_OF_6_MAY = datetime(2027, 5, 6, 22, tzinfo=UTC)


def test_a_hold_lasts_through_its_day_or_to_its_moment(write):
    for text, lapses in {
        "2027-05-06": END_OF_6_MAY,
        "2027-05-06T00:00:00": datetime(2027, 5, 5, 22, tzinfo=UTC),
        "2027-05-02": datetime(2027, 5, 2, 22, tzinfo=UTC),
        "20270506": END_OF_6_MAY,
        "2027-05-06 15:30": datetime(2027, 5, 6, 13, 30, tzinfo=UTC),
        "2027-05-06T15:30:00-04:00": datetime(2027, 5, 6, 19, 30, tzinfo=UTC),
    }.items():
        assert write(status="held", hold_until=text).hold_until == lapses, text


@pytest.mark.parametrize("cell", [date(2027, 5, 6), "6 May 2027", "06.05.2027", 46513])
def test_a_workbook_holds_through_the_day_however_it_is_written(berlin, cell):
    headings = ["advertiser", "contract", "start", "end", "impressions", "status", "hold_until"]
    import_contracts(xlsx(Deals=[headings, ["Acme", "Spring", day(1), day(2), 50, "held", cell]]))
    assert Contract.objects.get().hold_until == END_OF_6_MAY


def test_the_admin_holds_through_a_day_that_is_typed_out(routes):
    assert routes["admin"](status="held", hold_until="6 May 2027").hold_until == END_OF_6_MAY


@pytest.fixture(params=["admin step", "api step"])
def step(request, berlin, admin_client, admin_user):
    """Takes a contract to a status, and a hold through 6 May."""
    api = client_of(admin_user)
    verbs = {"draft": "release", "held": "hold", "booked": "book", "paused": "pause"}
    verbs |= {"completed": "complete", "cancelled": "cancel"}

    def take(contract, status):
        body = {"hold_until": "2027-05-06"} if status == "held" else {}
        if request.param == "api step":
            api.post(f"contracts/{contract.pk}/{verbs[status]}/", body)
        else:
            admin_client.post(f"/admin/campaigns/contract/{contract.pk}/status/{status}/", body)
        return Contract.objects.get()

    return take


@pytest.mark.slow
def test_any_status_may_follow_any_other_by_an_edit(write):
    write(status="draft")
    for old, new in permutations(Contract.Status.values, 2):
        Contract.objects.update(status=old)
        assert write(status=new, hold_until="2027-05-06").status == new, old


@pytest.mark.slow
def test_any_status_may_follow_any_other_by_a_step(step):
    contract = booked()
    for old, new in permutations(Contract.Status.values, 2):
        Contract.objects.update(status=old)
        assert step(contract, new).status == new, old
    assert step(contract, "held").hold_until == END_OF_6_MAY


@pytest.mark.slow
def test_a_price_is_read_alike(write):
    for text, price in {
        "4.5": "4.5",
        "$1,250.75": "1250.75",
        "0,125": "0.125",
        "1.250,75 €": "1250.75",
        "12,50 zł": "12.5",
        "2.5k": "2500",
        "7.": "7",
        "+.35": "0.35",
        "1.5E+2": "150",
        "2,5e1": "25",
        "1_000.5": "1000.5",
        "３": "3",
        "4.4999999": "4.5",
        "–": "0",
    }.items():
        assert write(status="draft", price=text).price == Decimal(price), text


def test_what_is_no_price_is_refused_alike(write):
    for text, cause in {
        "four": "is not a number",
        "NaN": "is not a number",
        "1,": "is not a number",
        "1,2,3": "is not a number",
        "-4": "(cannot be negative|or equal to 0)",
        "1e999999999": "too large",
        "1e12": "digits",
    }.items():
        assert re.search(cause, write(status="draft", price=text)), text


def test_a_text_with_two_meanings_has_the_one_of_its_route(routes):
    for name in "admin", "api":
        assert routes[name](price="1.250").price == Decimal("1.25")
        assert routes[name](price="1,250").price == 1250
    assert "two ways" in routes["file"](price="1.250")
    assert routes["file"](price="1.250", importance="1,5").price == 1250
    assert routes["file"](importance="1,250").importance == Decimal("1.25")


def test_the_years_are_the_same(write):
    assert write(status="draft", start="1990-01-01", end="2199-12-31").end.year == 2199
    assert "from 1990 to 2199" in write(status="draft", start="1989-12-31")
    assert "from 1990 to 2199" in write(status="draft", end="2200-01-01")
    assert "from 1990 to 2199" in write(status="held", hold_until="9999-12-31")


def test_reports_and_filters_take_the_same_years(berlin, admin_user):
    api = client_of(admin_user)
    for path in "contracts/?runs_from={}-01-01", "statements/?month={}-01":
        answers = [api.get(path.format(year)).status_code for year in (1989, 1990, 2199, 2200)]
        assert answers == [400, 200, 200, 400], path


def test_a_flight_may_be_one_day_but_not_less(write):
    assert "The end is before the start" in write(status="draft", start=day(3), end=day(2))
    assert write(start=day(3), end=day(3)).end == day(3)
