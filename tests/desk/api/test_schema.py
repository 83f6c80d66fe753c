import json
from io import StringIO

from django.core.management import call_command


def test_the_schema_is_valid_and_served_to_anyone(client, db):
    options = ["--validate", "--fail-on-warn", "--format", "openapi-json"]
    call_command("spectacular", *options, stdout=(output := StringIO()))
    paths = client.get("/api/schema/").json()["paths"]
    assert paths == json.loads(output.getvalue())["paths"]
    booking = paths["/api/v1/contracts/"]["post"]
    assert {"201", "400", "409", "422"} <= booking["responses"].keys()
    assert booking["parameters"][0]["name"] == "Idempotency-Key"
