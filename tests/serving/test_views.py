import pytest

from serving.rollup import roll_up
from tests.serving.rig import everywhere, measured, totals

pytestmark = pytest.mark.django_db


def test_an_ad_is_decided_confirmed_and_clicked_through_the_urlconf(client):
    contract = everywhere(name="Spring")
    [ad] = client.get("/ads/v1/decision?placement=default").json()["ads"]
    assert ad["contract"] == "Spring"
    assert client.get(ad["impression_url"]).status_code == 200
    assert client.get(ad["click_url"])["Location"] == "https://example.com/offer"
    roll_up()
    assert totals(contract) == (1, 1)
    assert measured() == {"placement=default": 1}


def test_a_post_needs_no_csrf_token(client):
    everywhere(name="Spring")
    client.handler.enforce_csrf_checks = True
    answer = client.post("/ads/v1/decision", {"placements": [{}]}, "application/json")
    assert answer.json()["placements"][0]["ads"][0]["contract"] == "Spring"
