import pytest

from engine.simulation.reproduction.timings import table_3


def test_table_3_has_the_papers_rows():
    findings = {finding.row: finding for finding in table_3(seed=0, runs=1, most_ads=32)}
    seconds = {row: finding.measured.mean for row, finding in findings.items()}
    assert findings["Affine ÷ Transport"].paper.mean == pytest.approx(11.61, abs=0.005)
    assert findings["CLUSTER ÷ CLUSTER+"].paper.mean == pytest.approx(6.71, abs=0.005)
    assert seconds["CLUSTER ÷ CLUSTER+"] == pytest.approx(seconds["CLUSTER"] / seconds["CLUSTER+"])
