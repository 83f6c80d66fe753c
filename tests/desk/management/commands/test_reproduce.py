import json

import pytest
from django.core.management import CommandError, call_command


def test_table_2_stands_beside_the_papers(capsys):
    call_command("reproduce", "--only=table-2", "--trials=500", "--runs=2")
    rows = {line.split("|")[1].strip(): line for line in capsys.readouterr().out.splitlines()[2:]}
    assert "5.23 ± 0.08" in rows["Clustering"]
    assert rows["Clustering"].count("±") == 5
    assert rows["Adlot's default"].count("±") == 3


def test_json_and_plots(capsys, tmp_path):
    flags = ["--only", "figure-5", "--trials=500", "--runs=1", f"--plots={tmp_path}", "--json"]
    call_command("reproduce", *flags)
    first = json.loads(capsys.readouterr().out)["parts"]["figure-5"][0]
    assert (first["row"], first["paper"]["mean"]) == ("Random", 0.035)
    assert (tmp_path / "figure-5.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flag", "cause"),
    [("--runs=0", "runs"), ("--trials=0", "trials"), ("--plots=missing", "no folder")],
)
def test_refusals_come_before_any_experiment(flag, cause):
    with pytest.raises(CommandError, match=cause):
        call_command("reproduce", flag)
