from datetime import timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext

from campaigns import clock
from campaigns.models import Contract
from scheduling.models import Projection
from tests.desk.api.clients import outcome
from tests.desk.reports.crowd import crowd
from tests.factories import available, booked, day, deliver


def test_booking_claims_inventory_and_records_who_did_it(api, order):
    ads = [{"kind": "text", "text": "Boots", "click_url": "https://example.com/"}]
    response = api.post("contracts/", order | {"price": 4.5, "creatives": ads})
    contract = Contract.objects.get()
    assert response.status_code == 201
    assert response["Location"].endswith(f"/api/v1/contracts/{contract.pk}/")
    assert response.json().items() >= order.items() | {("status", "booked"), ("price", "4.5000")}
    assert response.json()["creatives"] == [contract.creatives.get(active=True).pk]
    assert contract.history.get().history_user.username == "user0"
    assert available(targeting="section=sports") == 1000


def test_an_oversell_is_409_with_what_is_available(api, order):
    path = f"contracts/{api.post('contracts/', order).json()['id']}/"
    second = api.post("contracts/", order | {"name": "Summer", "impressions": 1001})
    assert outcome(second) == (409, "oversold")
    assert (second.json()["available"], second.json()["needed"]) == (1000, 1001)
    assert api.patch(path, {"impressions": 6001}).json()["available"] == 6000
    assert api.patch(path, {"targeting": "section=news"}).json()["available"] == 4000
    assert Contract.objects.get().impressions == 5000


def test_a_stale_version_is_409_and_none_means_the_newest(api, order):
    first = api.post("contracts/", order).json()
    path = f"contracts/{first['id']}/"
    assert api.put(path, first | {"notes": "Read, changed, sent back"}).json()["version"] == 2
    assert outcome(api.put(path, first | {"impressions": 1})) == (409, "stale")
    assert outcome(api.post(f"{path}pause/", {"version": 1})) == (409, "stale")
    edited = api.patch(path, {"impressions": 7}).json()
    assert (edited["version"], edited["notes"]) == (3, "Read, changed, sent back")


def test_lifecycle(api, order):
    path = f"contracts/{api.post('contracts/', order | {'status': 'draft'}).json()['id']}/"
    until = {"hold_until": (clock.now() + timedelta(days=1)).isoformat()}
    for step, expected, left in [
        ("resume", "wrong_status", 6000),
        ("hold", "held", 1000),
        ("release", "draft", 6000),
        ("book", "booked", 1000),
        ("pause", "paused", 1000),
        ("pause", "paused", 1000),
        ("resume", "booked", 1000),
        ("complete", "completed", 6000),
        ("book", "booked", 1000),
        ("cancel", "cancelled", 6000),
    ]:
        answer = api.post(f"{path}{step}/", until if step == "hold" else None).json()
        assert answer.get("status", answer.get("code")) == expected, step
        assert available(targeting="section=sports") == left, step
    booked(2000, targeting="section=sports")
    assert api.post(f"{path}book/").json()["available"] == 4000


def test_one_with_deliveries_cannot_be_deleted(api, sales):
    assert outcome(api.delete(f"contracts/{sales.tea.pk}/")) == (409, "in_use")
    assert api.delete(f"contracts/{booked(status='draft').pk}/").status_code == 204
    assert Contract.objects.count() == 2


def test_creatives_in_an_edit_are_refused_rather_than_dropped(api, sales):
    response = api.patch(f"contracts/{sales.tea.pk}/", {"creatives": [{"kind": "text"}]})
    assert list(response.json()["errors"]) == ["creatives"]


def test_filters(api, order, sales):
    risky = booked(name="Risky", first=3, last=4, impressions=100)
    deliver(risky, 7, 1)
    for contract in risky, sales.tea:
        Projection.objects.create(contract=contract, shortfall=40, first_day=day(3))

    def names(**query):
        return [row["name"] for row in api.get("contracts/", query).json()["results"]]

    assert names(status=["booked", "draft"]) == names(at_risk="true") == ["Risky"]
    assert names(at_risk="false") == names(runs_until=day(2)) == ["Boots", "Tea"]
    assert names(runs_from=day(4)) == names(search="isk") == names(name="risky") == ["Risky"]
    assert names(advertiser=sales.brew.pk) == ["Tea"]
    assert names(ordering="-name", page_size=2, page=2) == ["Boots"]
    row = api.get(f"contracts/{risky.pk}/").json()
    assert (row["delivered"], row["clicks"], row["shortfall"]) == (7, 1, 40)


def test_lists_take_as_many_queries_at_a_thousand_contracts(api, sales):
    def queries(path):
        with CaptureQueriesContext(connection) as captured:
            assert api.get(path).status_code == 200
        return len(captured)

    paths = [f"{name}/?page_size=500" for name in ("contracts", "creatives", "advertisers")]
    api.get("")
    few = [queries(path) for path in paths]
    crowd(1000)
    assert [queries(path) for path in paths] == few
