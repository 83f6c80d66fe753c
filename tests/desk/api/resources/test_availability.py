import pytest

from campaigns.models import Constraint
from tests.factories import booked, day, placement


@pytest.fixture
def ask(api, order):
    return lambda **query: api.get(
        "availability/", {"start": day(1), "end": day(10)} | query
    ).json()


def test_a_quote_names_contenders_and_each_offer_can_be_booked(api, ask, order):
    rival = booked(4000, targeting="section=sports", name="Rival")
    quote = ask(targeting="section=sports", impressions=5000)
    assert [quote[k] for k in ("matched", "taken", "available", "fits")] == [
        6000,
        4000,
        2000,
        False,
    ]
    assert quote["contenders"] == [{"contract": rival.pk, "name": "Rival", "cost": 4000}]
    assert [offer["change"] for offer in quote["offers"]] == ["quantity", "end", "targeting"]
    for offer in quote["offers"]:
        terms = {key: offer[key] for key in ("start", "end", "targeting", "impressions")}
        response = api.post("contracts/", order | terms)
        assert response.status_code == 201
        api.delete(f"contracts/{response.json()['id']}/")
    assert ask(targeting="section=sports", contract=rival.pk)["available"] == 6000


def test_saved_targeting_sizes_and_parts(ask):
    placement(width=300, height=250)
    saved = Constraint.objects.create(name="News", targeting="section=news")
    assert ask(constraint=saved.pk, size=["728x90", "300x250"])["available"] == 4000
    assert "728 × 90" in ask(size="728x90")["detail"]
    parts = ask(by="attribute:section")["parts"]
    assert [(part["name"], part["available"]) for part in parts] == [
        ("sports", 6000),
        ("news", 4000),
    ]
    assert sum(part["available"] for part in ask(by="week")["parts"]) == 10_000


def test_what_cannot_be_quoted_names_its_parameter(ask):
    for query in [
        {"end": day(400)},
        {"end": day(0)},
        {"start": "0001-01-01"},
        {"targeting": "section=cats"},
        {"targetting": "section=news"},
        {"by": "colour"},
        {"constraint": ""},
        {"impressions": 10**30},
        {"contract": 10**30},
    ]:
        assert ask(**query)["errors"].keys() == query.keys()
