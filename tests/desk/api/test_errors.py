import json

from django.db import OperationalError

from campaigns.models import Contract
from engine.flow import SolverError
from tests.desk.api.clients import outcome


def test_a_bad_value_is_400_beside_its_field(api, order):
    for change in [
        {"name": "a\0b"},
        {"name": "x" * 201},
        {"targeting": "section=cats"},
        {"targetting": "section=news"},
        {"name": 5},
        {"impressions": "5"},
        {"impressions": 0},
        {"impressions": 10**30},
        {"impressions": 1.5},
        {"delivered_elsewhere": -1},
        {"advertiser": 10**30},
        {"advertiser": 1e300},
        {"advertiser": True},
        {"advertiser": [1]},
        {"price": "1e999999999"},
        {"price": "NaN"},
        {"importance": 0},
        {"start": "0001-01-01"},
        {"end": "9999-12-31"},
        {"end": "2090-01-01"},
        {"hold_until": "9999-12-31T23:59:59-23:00"},
        {"hold_until": "0001-01-01T00:00:00"},
        {"status": {}},
        {"creatives": [{}] * 101},
    ]:
        response = api.post("contracts/", order | change)
        assert outcome(response) == (400, "invalid"), change
        assert response.json()["errors"].keys() == change.keys()
    nested = api.post("contracts/", order | {"creatives": [{"text": "a"}, {"width": -1}]})
    assert list(nested.json()["errors"]) == ["creatives.1.width"]
    assert not Contract.objects.exists()


def test_a_body_that_is_not_a_json_object_is_400(api):
    huge = b'{"name": ' + b"9" * 5000 + b"}"
    for body in (
        b"{",
        b"[]",
        b"null",
        b"\xff",
        b'{"\\ud800": 1}',
        b'{"a": 1e999}',
        b"[" * 10**5,
        huge,
    ):
        response = api.post("advertisers/", body, content_type="application/json")
        assert outcome(response) == (400, "parse_error"), body[:20]


def test_a_bad_filter_is_400(api):
    for query in [
        {"search": "\0"},
        {"advertiser": "9" * 30},
        {"advertizer": "1"},
        {"advertiser": ""},
        {"runs_from": "9999-12-31"},
        {"status": "sold"},
        {"at_risk": "maybe"},
        {"ordering": "advertiser__notes"},
        {"page": "0"},
        {"page_size": "501"},
    ]:
        assert api.get("contracts/", query).json()["errors"].keys() == query.keys()


def test_every_other_failure_is_json_too(api):
    big = json.dumps({"name": "x" * 5 * 2**20})
    assert outcome(api.post("advertisers/", big, content_type="application/json"))[0] == 413
    assert outcome(api.post("advertisers/", "a", content_type="text/plain"))[0] == 415
    assert (
        outcome(
            api.post(
                "advertisers/", None, headers={"Transfer-Encoding": "chunked"}, CONTENT_LENGTH=""
            )
        )[0]
        == 411
    )
    assert outcome(api.delete("contracts/")) == (405, "method_not_allowed")
    for path in "contracts", "contracts/x/", f"contracts/{'9' * 30}/", "contracts/?page=2":
        assert outcome(api.get(path)) == (404, "not_found")


def test_a_failing_solver_or_database_is_503(api, order, monkeypatch):
    for failure in SolverError("No answer."), OperationalError("database is locked"):

        def fail(*_args, failure=failure, **_options):
            raise failure

        monkeypatch.setattr("inventory.booking.writing.take_stock", fail)
        assert outcome(api.post("contracts/", order)) == (503, "unavailable")
    assert not Contract.objects.exists()
