"""Names that other people's scripts and pages rely on. `make record` adds new ones to the list."""

import json
from io import StringIO
from pathlib import Path

import pytest
from django.core.management import BaseCommand, call_command, get_commands, load_command_class
from django.urls import resolve
from drf_spectacular.generators import SchemaGenerator

from adlot import settings
from tests import factories as make
from tests.adlot import small_site
from tests.browser import USER_AGENT

RECORDED = Path(__file__).parent / "stored/public_interface.txt"
PAGES = [
    *("/admin/", "/api/v1/", "/api/docs/", "/api/schema/", "/healthz", "/metrics"),
    *("/media/creatives/a.png", "/reports/secret/"),
]


def options_of(parser):
    return {name for action in parser._actions for name in action.option_strings}


def commands():
    djangos = options_of(BaseCommand().create_parser("adlot", ""))
    for name, app in get_commands().items():
        if app.partition(".")[0] in ("adlot", "desk"):
            parser = load_command_class(app, name).create_parser("adlot", name)
            yield from (f"command {name} {option}" for option in options_of(parser) - djangos)


def api():
    schema = SchemaGenerator().get_schema(public=True)
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            yield f"api {method.upper()} {path}"
            queries = [p["name"] for p in operation.get("parameters", []) if p["in"] == "query"]
            yield from (f"api {method.upper()} {path} ?{name}" for name in queries)
    for name, shape in schema["components"]["schemas"].items():
        if not name.startswith(("Patched", "Paginated")):
            yield from (f"api {name}.{key}" for key in shape.get("properties", {}))


def keys(source, result):
    for key, value in result.items():
        yield f"json {source} {key}"
        if isinstance(value, list) and value and isinstance(value[0], dict):
            yield from keys(f"{source} {key}[]", value[0])


def command_results(folder):
    start, end = make.day(1), make.day(5)
    files = {
        "traffic": f"date,placement,section,pageviews\n{make.day(-29)},sidebar,news,4000",
        "contracts": f"advertiser,contract,start,end,impressions\nA,B,{start},{end},10",
        "delivery": "contract,section,impressions,clicks\nHeld,news,100,1",
    }
    for kind, text in files.items():
        (folder / f"{kind}.csv").write_text(text)
    for name, *arguments in [
        *([f"import_{kind}", folder / f"{kind}.csv"] for kind in files),
        ["forecast", "--start", start, "--end", end],
        ["availability", "--start", start, "--end", end],
        ["schedule"],
        ["simulate", "--runs", 1, "--trials", 200, "--interval", 100],
        ["api_token", "create", "seller"],
        ["backup", folder],
    ]:
        output = StringIO()
        call_command(name, *map(str, arguments), "--json", stdout=output, stderr=StringIO())
        yield from keys(name, json.loads(output.getvalue()))


def decisions(client):
    headers, slot = {"User-Agent": USER_AGENT}, {"placement": "sidebar", "section": "sports"}
    one = client.get("/ads/v1/decision", slot, headers=headers)
    page = client.post(
        "/ads/v1/decision", {"placements": [slot]}, "application/json", headers=headers
    )
    yield from keys("GET decision", one.json())
    yield from keys("POST decision", page.json())


@pytest.mark.parametrize("path", PAGES)
def test_a_public_page_stays(path):
    assert resolve(path).func.__name__ != "catch_all_view"


@pytest.mark.parametrize("path", ["decision", "tag.js", "impression/token", "click/token"])
def test_an_ad_route_stays(transactional_db, client, path):
    assert client.get(f"/ads/v1/{path}").status_code in (200, 400)


def test_no_public_name_goes_away(transactional_db, client, tmp_path, request, time_machine):
    time_machine.move_to(small_site.MADE)
    settings_names = {f"setting {name}" for name in settings._environment._known}
    small_site.fill()
    present = settings_names.union(
        commands(),
        api(),
        command_results(tmp_path),
        decisions(client),
    )
    if request.config.getoption("--record"):
        RECORDED.touch()
        names = present.union(RECORDED.read_text().splitlines())
        RECORDED.write_text("".join(f"{name}\n" for name in sorted(names)))

    assert set(RECORDED.read_text().splitlines()) - present == set()
