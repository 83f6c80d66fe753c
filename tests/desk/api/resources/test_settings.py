"""Advertisers, saved targeting, placements and attributes."""

from tests.desk.api.clients import outcome
from tests.factories import booked, placement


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


def test_attributes_list_what_targeting_can_name(api, order):
    assert {"name": "section", "values": ["news", "sports", "other"]} in api.get(
        "attributes/"
    ).json()
