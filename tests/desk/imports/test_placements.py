"""Which placements a file is for, and how it compares with them: command, admin and API alike."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from campaigns.models import Placement
from desk.roles import AD_OPERATIONS
from inventory.models import Traffic
from tests import factories
from tests.browser import accessibility_violations
from tests.desk.api.clients import client_of
from tests.desk.imports.files import import_traffic, notes, refusal, stored_traffic
from tests.desk.imports.test_admin import ADD, send, submit
from tests.desk.imports.test_command import command
from tests.desk.staff import staff
from tests.factories import day

pytestmark = pytest.mark.django_db

FILE = "date,views\n2024-03-13,70\n"
BOTH = ["2024-03-13 0+24 placement=side: 70", "2024-03-13 0+24 placement=top: 70"]


def placements(*names):
    for name in names:
        Placement.objects.create(name=name)


def steady(views):
    return "date,views\n" + "".join(f"{day(n)},{views}\n" for n in range(-10, 0))


def test_the_only_placement_gets_the_first_file_but_is_not_overwritten_unasked():
    placements("side")
    assert import_traffic(FILE)["placements"] == ["side"]
    assert "Which placements" in str(refusal(import_traffic, FILE))
    assert Placement.objects.count() == 1


def test_a_site_with_the_default_placement_keeps_importing_to_it():
    placements("default", "side")
    result = import_traffic(FILE)
    assert (result["placements"], "--placement" in notes(result)) == (["default"], True)


def test_rows_that_name_a_placement_are_not_copied():
    file = "date,placement,views\n2024-03-13,,70\n2024-03-13,foot,5\n"
    result = import_traffic(file, placements=["Top", "side", "top"], slots=2)
    assert (result["pageviews"], result["rows"]) == (75, 2)
    assert stored_traffic() == ["2024-03-13 0+24 placement=foot: 5", *BOTH]
    assert {placement.slots for placement in Placement.objects.all()} == {2}


@pytest.mark.parametrize(
    "flags", [["--placement", "top", "--placement", "side"], ["--placement", "top, side"]]
)
def test_the_command_takes_several(tmp_path, flags):
    placements("top", "side", "foot")
    (path := tmp_path / "a.csv").write_text(FILE)
    assert "--placement NAME" in str(refusal(import_traffic, FILE))
    assert "for each of “top” and “side”" in command("import_traffic", path, *flags)
    assert stored_traffic() == BOTH


def test_a_program_may_pass_one_name(tmp_path):
    (path := tmp_path / "a.csv").write_text(FILE)
    call_command("import_traffic", str(path), placement="top")
    assert stored_traffic() == BOTH[1:]


def test_the_admin_asks(admin_client):
    placements("top", "side", "foot")
    page = send(admin_client, FILE)
    assert "One question before the preview" in page.text
    submit(admin_client, submit(admin_client, page, chosen=["top", "side"]), confirm="1")
    assert stored_traffic() == BOTH


def test_the_api_asks():
    def post(**fields):
        file = SimpleUploadedFile("a.csv", FILE.replace("views", "Hits").encode())
        return api.post("traffic/", {"file": file, "map": "pageviews=Hits", **fields}, "multipart")

    placements("top", "side", "foot")
    api = client_of(staff(AD_OPERATIONS))
    assert (post().status_code, "Which placements" in post().json()["detail"]) == (400, True)
    assert post(placement="top", dry_run=True).json()["average_day"] == 70
    assert stored_traffic() == []
    assert post(placement=["top", "side"]).json()["placements"] == ["side", "top"]
    assert stored_traffic() == BOTH


@pytest.mark.parametrize(
    ("views", "placement", "said"),
    [
        (8000, "default", "10.0 times the 800 that it has"),
        (80, "default", "10% of the 800"),
        (1100, "default", ""),
        (8000, "new", "that “default” has"),
        (300, "new", ""),
    ],
)
def test_a_file_far_from_the_site_gets_a_warning(views, placement, said):
    factories.traffic(800, range(-30, -20), Traffic.Source.MEASURED)
    warnings = import_traffic(steady(views), placement=placement, dry_run=True)["warnings"]
    assert [said in warning for warning in warnings] == ([True] if said else [])


@pytest.mark.parametrize(("age", "recent", "warned"), [(551, 0, 1), (550, 0, 0), (551, 1, 0)])
def test_a_file_too_old_to_sell_from_gets_a_warning(age, recent, warned):
    factories.history(800, range(-recent, 0))
    old = f"date,views\n{day(-age - 1)},800\n{day(-age)},800\n"
    warnings = import_traffic(old, placement="default", dry_run=True)["warnings"]
    assert ["Nothing can be sold" in warning for warning in warnings] == [True] * warned


def test_the_preview_shows_the_scale(admin_client, tmp_path):
    import_traffic(steady(800))
    file = steady(8000).replace(f"{day(-9)},8000\n", "")
    page = send(admin_client, file)
    assert [s.values[:3] for s in page.context["chart"].drawn] == [[8000, None, 8000], [800] * 3]
    assert ">8,000</strong> page views" in page.text
    assert "10.0 times" in page.text
    (path := tmp_path / "a.csv").write_text(file)
    assert "Warning: A usual day" in command("import_traffic", path, "--dry-run")
    assert json.loads(command("import_traffic", path, "--json"))["average_day"] == 8000


@pytest.mark.browser
def test_in_a_browser(admin_page):
    import_traffic(steady(800), placements=["top", "side"])
    page = admin_page
    page.goto(ADD)
    file = {"name": "a.csv", "mimeType": "text/csv", "buffer": steady(8000).encode()}
    page.locator("input[type=file]").set_input_files(file)
    page.get_by_role("button", name="Upload and check").click()
    page.get_by_role("checkbox", name="top").check()
    page.get_by_role("checkbox", name="side").check()
    page.get_by_role("button", name="Check with my choices").click()
    page.get_by_role("img", name="Page views a day in this file").wait_for()
    assert accessibility_violations(page) == []
    page.get_by_role("button", name="Import", exact=True).click()
    page.get_by_text("Imported 80,000 page views").wait_for()
