"""Advertisers, saved targeting, placements and attributes."""

from inventory.models import Traffic
from tests.desk.api.clients import outcome
from tests.factories import booked, day, history, placement, traffic


def test_advertisers(api, sales):
    path = f"advertisers/{api.post('advertisers/', {'name': ' New   Ltd '}).json()['id']}/"
    assert api.patch(path, {"email": "a@example.com"}).json()["name"] == "New Ltd"
    assert "already has this name" in api.patch(path, {"name": "BREW"}).json()["detail"]
    assert api.delete(path).status_code == 204
    assert outcome(api.patch(path, {})) == (404, "not_found")
    assert outcome(api.delete(f"advertisers/{sales.brew.pk}/")) == (409, "in_use")


def test_narrowing_saved_targeting_under_a_contract_is_409(api, order):
    saved = api.post("constraints/", {"name": "Fans", "targeting": "Section = Sports"}).json()
    assert saved["targeting"] == "section=sports"
    contract = api.post("contracts/", order | {"targeting": "", "constraint": saved["id"]}).json()
    path, news = f"constraints/{saved['id']}/", {"targeting": "section=news"}
    refused = api.patch(path, news)
    assert outcome(refused) == (409, "would_break")
    assert refused.json()["shortfalls"] == [
        {"contract": contract["id"], "name": "Spring", "shortfall": 1000}
    ]
    assert api.get(path).json() == saved
    assert outcome(api.delete(path)) == (409, "in_use")
    assert api.patch(f"{path}?accept_shortfall=true", news).json() == saved | news


def test_placements(api, order):
    booked()
    sold = f"placements/{placement().pk}/"
    assert outcome(api.patch(sold, {"active": False})) == (409, "would_break")
    assert list(api.patch(sold, {"name": "other name"}).json()["errors"]) == ["name"]
    assert outcome(api.delete(sold)) == (409, "in_use")
    new = api.post("placements/", {"name": "footer", "width": 728, "height": 90}).json()
    assert (new["slots"], new["active"]) == (1, True)
    assert api.delete(f"placements/{new['id']}/").status_code == 204


def test_a_placement_shows_its_traffic_and_takes_a_live_date(api):
    history(1000, range(-70, -4))
    traffic(300, range(-4, 0), Traffic.Source.MEASURED)
    booked(6000)
    path, date = f"placements/{placement().pk}/", day(-4).isoformat()
    trial = {"live": False, "live_from": None, "imported": 1000, "measured": 300, "untagged": []}
    assert api.get(path).json()["traffic"] == trial
    assert outcome(api.patch(path, {"live_from": date})) == (409, "would_break")
    assert list(api.patch(path, {"live_from": "0001-01-01"}).json()["errors"]) == ["live_from"]
    live = api.patch(f"{path}?accept_shortfall=true", {"live_from": date}).json()
    assert (live["live_from"], live["traffic"]) == (date, trial | {"live": True, "live_from": date})
    assert api.patch(path, {"live_from": None}).json()["traffic"] == trial


def test_attributes_list_what_targeting_can_name(api, order):
    assert {"name": "section", "values": ["news", "sports", "other"]} in api.get(
        "attributes/"
    ).json()
