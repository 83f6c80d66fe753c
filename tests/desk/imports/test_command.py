import io
import json

import pytest
from django.core.management import CommandError, call_command

from tests.factories import day

pytestmark = pytest.mark.django_db


def command(*arguments):
    output = io.StringIO()
    call_command(*map(str, arguments), stdout=output)
    return output.getvalue()


@pytest.fixture
def file(tmp_path):
    def write(text):
        path = tmp_path / "file.csv"
        path.write_text(text)
        return path

    return write


def test_traffic_as_json_and_in_words(file):
    path = file("When,Users,Sessions\n1/2/24,3,5\n")
    flags = ["--map", "date=When", "--map", "pageviews=sessions", "--date-order", "mdy"]
    assert command("import_traffic", path, *flags, "--dry-run").splitlines()[:3] == [
        "Would import 5 page views on 2 January 2024 (1 day, 1 row).",
        "  Columns: date = “When”, pageviews = “Sessions”.",
        "  Left out (figures): “Users”.",
    ]
    result = json.loads(command("import_traffic", path, *flags, "--json"))
    keys = ("rows", "pageviews", "first_date", "last_date", "replaced")
    assert [result[key] for key in keys] == [1, 5, "2024-01-02", "2024-01-02", 0]


def test_from_a_forecast_to_exports(file, tmp_path):
    def run(*arguments):
        return json.loads(command(*arguments, "--json"))

    run("import_traffic", file(f"date,views\n{day(1)},50"), "--as-forecast", "--slots", 2)
    deals = f"advertiser,contract,start,end,impressions\nA,One,{day(1)},{day(1)},9"
    assert run("import_contracts", file(deals))["booked"] == 1
    result = run("import_delivery", file("contract,impressions,clicks\nOne,100,3"))
    assert (result["impressions"], result["clicks"]) == (100, 3)
    assert run("export_contracts", tmp_path / "contracts.xlsx")["rows"] == 1
    command("export_traffic", tmp_path / "out.csv", "--forecast")
    assert (tmp_path / "out.csv").read_text().splitlines()[1] == f"{day(1)},,default,2,50"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["import_traffic", "missing.csv"], "Cannot read missing.csv"),
        (["import_traffic", "a.csv", "--map", "date"], "OURS=THEIRS"),
        (["import_traffic", "a.csv", "--map", "date=a", "--map", "date=b"], "two columns"),
        (["import_traffic", __file__, "--encoding", "klingon"], "not an encoding"),
        (["export_traffic", "out.pdf"], ".csv or .xlsx"),
        (["export_traffic", "no/such/folder.csv"], "Cannot write"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(CommandError, match=cause):
        command(*arguments)
