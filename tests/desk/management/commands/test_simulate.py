import json

import pytest
from django.core.management import CommandError, call_command

from tests.engine.markets import TABLE_1_RATES, TABLE_1_VIEWS


@pytest.fixture
def simulate(tmp_path, capsys):
    world = tmp_path / "world.json"
    world.write_text(json.dumps({"traffic": TABLE_1_VIEWS, "click_rates": TABLE_1_RATES.tolist()}))

    def run(*flags):
        call_command("simulate", f"--world={world}", "--trials=20000", "--interval=5000", *flags)
        return capsys.readouterr().out

    return run


def test_json_is_one_object_of_fractions_and_repeats_with_its_seed(simulate):
    result = json.loads(simulate("--json", "--seed=3"))
    assert result["oracle"] == pytest.approx(0.021)
    assert 0.01 < result["cumulative"] < 0.03
    assert 0.01 < result["instantaneous"] < 0.03
    assert json.loads(simulate("--json", "--seed=3")) == result
    assert json.loads(simulate("--json", "--seed=4"))["cumulative"] != result["cumulative"]


def test_a_worlds_attributes_are_used_by_default(simulate, tmp_path):
    sections = [segment % 2 for segment in range(200)]
    world = {
        "traffic": [1] * 200,
        "click_rates": [[0.02, 0.005] if section else [0.005, 0.02] for section in sections],
        "attributes": {"section": sections},
    }
    (tmp_path / "world.json").write_text(json.dumps(world))
    default, apart = (
        json.loads(simulate("--json", "--runs=3", *flags))["lift_share"]
        for flags in ([], ["--estimator=shrinkage"])
    )
    assert default > apart + 0.25


@pytest.mark.parametrize("policy", ["random", "greedy"])
def test_the_baselines_earn_1_77_percent_on_table_1(simulate, policy):
    result = json.loads(simulate("--json", f"--policy={policy}", "--runs=30"))
    assert result["cumulative"] == pytest.approx(0.0177, abs=0.001)


def test_words_and_a_plot(simulate, tmp_path):
    text = simulate("--runs=2", f"--plot={tmp_path / 'run.svg'}")
    assert "True rates known      2.10%" in text
    assert "Instantaneous" in (tmp_path / "run.svg").read_text()


@pytest.mark.parametrize(
    ("flag", "cause"),
    [
        ("--runs=0", "runs must be 1 to"),
        ("--seed=-1", "seed must be 0 or more"),
        ("--trials=0", "trials must be 1 to"),
        ("--world=missing.json", "missing.json cannot be read"),
        ("--plot=run.doc", ".png"),
        ("--plot=missing/run.png", "no folder"),
        ("--explorer=luck", "optimism"),
    ],
)
def test_refusals_name_their_cause(simulate, flag, cause):
    with pytest.raises(CommandError, match=cause):
        simulate(flag)
