import pytest

from scheduling.runs import publish, publish_due
from tests.desk.api.clients import outcome
from tests.factories import booked, day


def test_a_schedule_gives_its_quotas_and_probabilities(api, order):
    assert outcome(api.get("schedules/current/")) == (404, "not_found")
    contract = booked(3000, targeting="section=sports", name="Spring")
    booked(1000, targeting="section=news")
    publish()
    current = api.get("schedules/current/").json()
    assert api.get("schedules/").json()["results"] == [current]
    assert current["days"][:2] == [str(day(0)), str(day(1))]

    path, query = f"schedules/{current['id']}/", {"date": day(1), "contract": contract.pk}
    [quota] = api.get(f"{path}quotas/", query).json()["results"]
    assert (quota["name"], quota["shortfall"]) == ("Spring", 0)
    cells = api.get(f"{path}probabilities/", query).json()["results"]
    assert cells
    for cell in cells:
        assert "section=sports" in cell["segment"]
        assert cell["probability"] == pytest.approx(quota["quota"] / 600, abs=0.02)
    assert api.get(f"{path}quotas/", {"date": day(1)}).json()["count"] == 2
    assert api.get(f"{path}probabilities/", {"contract": 10**9}).json()["results"] == []
    assert list(api.get(f"{path}quotas/", {"date": day(9)}).json()["errors"]) == ["date"]


def test_a_requested_run_is_carried_out_by_the_worker(api, order):
    response = api.post("runs/")
    assert (response.status_code, response.json()["status"]) == (202, "waiting")
    schedule = publish_due()
    assert api.get(f"runs/{response.json()['id']}/").json()["schedule_number"] == schedule.pk
