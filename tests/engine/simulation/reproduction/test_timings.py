"""Table 3 with a clock that counts work, so that no result depends on the machine."""

import numpy as np
import pytest

from engine.learning import clustering
from engine.simulation.reproduction import timings


@pytest.fixture(scope="module")
def run():
    """The table's figures by row, and what each timed method last returned."""
    results, work = {}, [0]

    def recorded(name):
        method = getattr(timings, name)

        def call(*args, **kwargs):
            work[0] += 1
            results[name] = method(*args, **kwargs)
            return results[name]

        return call

    gains = clustering._Partition.gains

    def counted(partition, cluster, others):
        work[0] += len(others)
        return gains(partition, cluster, others)

    with pytest.MonkeyPatch.context() as patch:
        for name in "allocate", "affine_steps", "cluster_plus", "cluster_naive":
            patch.setattr(timings, name, recorded(name))
        patch.setattr(clustering._Partition, "gains", counted)
        patch.setattr(timings, "thread_time", lambda: work[0])
        rows = {f.row: f.measured.mean for f in timings.table_3(seed=3, runs=1, most_ads=32)}
    return rows, results


def test_both_solvers_are_timed_to_a_schedule_that_is_feasible_and_about_as_good(run):
    _, results = run
    problem, rates, _ = timings.timing_problem(32, seed=3)
    clicks = []
    for probabilities in results["allocate"].probabilities, results["affine_steps"]:
        assert probabilities.min() >= 0
        assert probabilities.sum(axis=1).max() <= 1 + 1e-6
        assert problem.supply @ probabilities == pytest.approx(problem.quotas, rel=1e-3)
        clicks.append(problem.supply @ (probabilities * rates).sum(axis=1))
    assert 0.99 * clicks[0] <= clicks[1] <= 1.0001 * clicks[0]


def test_cluster_plus_finds_the_same_clusters_from_a_fraction_of_the_gains(run):
    rows, results = run
    labels = results["cluster_plus"]
    assert labels.tolist() == results["cluster_naive"].tolist()
    segments, clusters = len(labels), len(np.unique(labels))
    assert 1 < clusters < segments / 2
    # CLUSTER weighs every pair before each merge, CLUSTER+ once and then the merged cluster's.
    assert rows["CLUSTER"] >= sum(n * (n - 1) / 2 for n in range(clusters, segments + 1))
    assert rows["CLUSTER+"] < segments**2
    assert rows["CLUSTER ÷ CLUSTER+"] > segments / 8
