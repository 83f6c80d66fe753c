"""Every place that names the contracts at risk names the same ones, short by the same."""

import pytest

from campaigns import clock
from campaigns.models import Contract
from desk.reports.digest import compose
from inventory.booking.lifecycle import change_status
from scheduling.pacing import pacings
from scheduling.projections import at_risk, shortfall_of
from scheduling.runs import publish
from tests.desk.api.clients import client_of
from tests.factories import booked, deliver, traffic


@pytest.mark.slow
@pytest.mark.parametrize(
    ("delivered", "status", "short"),
    [
        (0, "booked", 1500),
        (3800, "booked", 700),
        (4500, "booked", 0),
        (4510, "booked", 0),
        (0, "cancelled", 0),
    ],
)
def test_risk_follows_what_happened_since_the_plan(
    admin_client, admin_user, delivered, status, short
):
    traffic(1000)
    contract = booked(4500, 1, 5)
    traffic(600)
    publish()
    deliver(contract, delivered)
    change_status(contract.pk, status)

    api, listed = client_of(admin_user), int(short > 0)
    assert api.get(f"contracts/{contract.pk}/").json()["shortfall"] == short
    assert len(api.get("contracts/?at_risk=true").json()["results"]) == listed
    assert pacings(Contract.objects.all(), clock.now())[0].shortfall == short
    assert shortfall_of(contract, clock.now()) == short
    assert compose(list(at_risk()))[1].count(f"May be {short:,} short") == listed

    page = admin_client.get("/admin/campaigns/contract/")
    assert {tab["label"]: tab["count"] for tab in page.context["tabs"]}["At risk"] == listed
    assert page.text.count('ui-bad">At risk') == listed
    assert (f"May miss {short:,} of" in admin_client.get("/admin/").text) == bool(short)
