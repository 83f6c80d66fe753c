import pytest
from django.contrib.auth.models import Permission
from django.db import connection
from django.test.utils import CaptureQueriesContext

from campaigns.models import Advertiser, Contract, Order
from desk.roles import VIEWER
from tests.desk.api.clients import client_of, outcome
from tests.desk.staff import staff
from tests.factories import booked, day, deliver


@pytest.fixture
def body(order):
    """An order of lines with these goals, on ten days that have 6,000 views of sports."""
    line = {name: value for name, value in order.items() if name != "advertiser"}

    def with_goals(*goals, name="Spring", **terms):
        lines = [
            line | {"name": f"{name} {n}", "impressions": goal, "price": "200"}
            for n, goal in enumerate(goals)
        ]
        return {"advertiser": order["advertiser"], "name": name, "lines": lines, **terms}

    return with_goals


def statuses():
    return list(Contract.objects.order_by("pk").values_list("status", flat=True))


def test_an_order_is_booked_with_its_lines(api, body):
    agency = api.post("agencies/", {"name": "Buyers"}).json()["id"]
    sent = body(2000, 3000, discount=10, commission="15", agency=agency, purchase_order="7")
    sent["lines"][0]["creatives"] = [{"kind": "text", "text": "Hello"}]
    response = api.post("orders/", sent)
    sold = response.json()
    assert (response.status_code, sold["status"], sold["seller"]) == (201, "booked", "user0")
    assert list(sold["value"].values()) == ["1000.00", "100.00", "135.00", "765.00"]
    assert [len(line["creatives"]) for line in sold["lines"]] == [1, 0]
    assert api.get("contracts/", {"order": sold["id"]}).json()["results"] == sold["lines"]
    assert api.get("orders/", {"agency": agency, "seller": "user0"}).json()["results"] == [sold]
    assert outcome(api.delete(f"agencies/{agency}/")) == (409, "in_use")


def test_lines_that_fit_only_one_at_a_time_are_refused_together(api, body):
    response = api.post("orders/", body(3500, 2600))
    assert outcome(response) == (409, "oversold")
    [line] = response.json()["lines"]
    assert (line["line"], line["name"], line["available"]) == (1, "Spring 1", 2500)
    assert (Order.objects.count(), statuses()) == (0, [])


@pytest.mark.parametrize(
    ("terms", "line", "field"),
    [
        ({"discount": 101}, {}, "discount"),
        ({"seller": "nobody"}, {}, "seller"),
        ({"lines": []}, {}, "lines"),
        ({}, {"targeting": "colour=red"}, "lines.1.targeting"),
        ({}, {"name": "spring 0"}, "lines.1.name"),
        ({}, {"advertiser": 1}, "lines.1.advertiser"),
    ],
)
def test_a_fault_is_named_and_nothing_is_written(api, body, terms, line, field):
    sent = body(10, 10)
    sent["lines"][1] |= line
    response = api.post("orders/", sent | terms)
    assert (response.status_code, list(response.json()["errors"])) == (400, [field])
    assert (Order.objects.count(), statuses()) == (0, [])


def test_a_retry_books_once_and_a_namesake_is_refused(api, body):
    first, again = (api.post("orders/", body(10), headers={"Idempotency-Key": "k"}) for _ in "12")
    assert (again.status_code, again.json()) == (201, first.json())
    assert list(api.post("orders/", body(10) | {"name": "SPRING"}).json()["errors"]) == ["name"]


def test_steps_take_all_lines_or_none(api, body):
    path = f"orders/{api.post('orders/', body(3000, 2000, 5, status='draft')).json()['id']}/"
    rival = booked(1500, targeting="section=sports")
    hold = {"hold_until": str(day(3))}
    assert outcome(api.post(f"{path}hold/", hold)) == (409, "oversold")
    assert statuses()[:3] == ["draft"] * 3
    rival.delete()
    api.post(f"contracts/{Contract.objects.get(impressions=5).pk}/cancel/")
    for step, status in [
        *(("hold", "held"), ("release", "draft"), ("book", "booked"), ("pause", "paused")),
        *(("book", "paused"), ("resume", "booked"), ("cancel", "cancelled")),
    ]:
        assert api.post(f"{path}{step}/", hold if step == "hold" else {}).json()["status"] == status
        assert statuses() == [status, status, "cancelled"]
    api.post(f"{path}book/")
    assert statuses() == ["booked"] * 3


def test_an_edit_of_a_line_makes_the_order_stale(api, body):
    sold = api.post("orders/", body(10, status="draft")).json()
    api.patch(f"contracts/{sold['lines'][0]['id']}/", {"price": 1})
    assert outcome(api.post(f"orders/{sold['id']}/book/", {"version": sold["version"]})) == (
        *(409, "stale"),
    )


def test_an_order_is_read_changed_and_sent_back(api, body):
    sold, heir = api.post("orders/", body(10, 20)).json(), Advertiser.objects.create(name="Heir")
    path = f"orders/{sold['id']}/"
    edited = api.put(path, sold | {"advertiser": heir.pk, "discount": "5"}).json()
    assert (edited["discount"], {x["advertiser"] for x in edited["lines"]}) == ("5.00", {heir.pk})
    edited["lines"][0]["impressions"] = 11
    assert list(api.put(path, edited).json()["errors"]) == ["lines"]
    assert list(api.patch(path, {"status": "paused"}).json()["errors"]) == ["status"]


def test_a_contract_joins_only_an_order_of_its_advertiser(api, body, order):
    pk = api.post("orders/", {"advertiser": order["advertiser"], "name": "Empty"}).json()["id"]
    assert list(api.patch(f"contracts/{booked().pk}/", {"order": pk}).json()["errors"]) == ["order"]
    own = api.post("contracts/", order | {"order": pk}).json()
    assert api.patch(f"contracts/{own['id']}/", {"order": None}).json()["order"] is None


def test_an_order_is_deleted_whole_or_not_at_all(api, body):
    path = f"orders/{api.post('orders/', body(10, 20)).json()['id']}/"
    deliver(Contract.objects.get(impressions=20), 1)
    assert (outcome(api.delete(path)), len(statuses())) == ((409, "in_use"), 2)
    unused = api.post("orders/", body(10, name="Unused")).json()
    assert (api.delete(f"orders/{unused['id']}/").status_code, len(statuses())) == (204, 2)


def test_a_renewal_is_a_draft(api, body):
    sold = api.post("orders/", body(10, 20, discount=5, purchase_order="7")).json()
    new = api.post(f"orders/{sold['id']}/renew/").json()
    assert (new["status"], new["purchase_order"], new["value"]) == ("draft", "", sold["value"])


def test_an_order_gives_no_right_to_contracts(body):
    user = staff(VIEWER)
    user.user_permissions.set(Permission.objects.filter(codename__endswith="_order"))
    assert "add_contract" in client_of(user).post("orders/", body(10)).json()["detail"]


def test_a_list_takes_the_same_queries_for_any_number(api, body):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            api.get("orders/")
        return len(captured)

    api.post("orders/", body(10))
    api.get("orders/")
    few = queries()
    for name in "ABC":
        api.post("orders/", body(10, 20, name=name))
    assert queries() == few
