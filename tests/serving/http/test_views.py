import pytest
from prometheus_client.parser import text_string_to_metric_families

from serving.events.rollup import roll_up
from tests.serving.rig import everywhere, measured, schedule, totals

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


def test_health_fails_until_the_workers_run_and_when_they_stall(client, time):
    def problems():
        answer = client.get("/healthz")
        assert answer.status_code == (503 if answer.json()["problems"] else 200)
        return set(answer.json()["problems"])

    assert problems() == {"schedule", "roll_up"}
    schedule()
    roll_up()
    assert problems() == set()
    time.passes(minutes=3)
    assert problems() == {"roll_up"}
    time.passes(hours=1)
    roll_up()
    assert problems() == {"schedule"}


def test_metrics_are_not_public(client, admin_client, settings):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 401
    settings.ADLOT_METRICS_TOKEN = "sesame"
    for token, status in ("sesame", 200), ("sésame", 401):
        answer = client.get("/metrics", headers={"Authorization": f"Bearer {token}"})
        assert answer.status_code == status
    assert admin_client.get("/metrics").status_code == 200


def test_metrics_report_the_counts(node, time, admin_client):
    everywhere()
    [ad] = node.tick().view()
    node.request(ad["impression_url"])
    node.ads()
    node.settle()
    time.passes(seconds=7)
    families = text_string_to_metric_families(admin_client.get("/metrics").text)
    values = {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}
    assert values["adlot_requests_total", "filled", "default"] == 2
    assert values["adlot_ignored_total", "impression", "replay"] == 1
    assert values["adlot_impressions_total",] == 1
    assert values["adlot_roll_up_age_seconds",] == 7
    assert values["adlot_web_processes",] == 1
