import numpy as np
import pytest

from engine.learning import Evidence, fade


def test_evidence_halves_every_28_days():
    assert fade([-3, 0, 28, 56]) == pytest.approx([1, 1, 0.5, 0.25])


def test_a_cluster_pools_the_counts_of_its_segments():
    evidence = Evidence(np.array([[10.0], [20], [40]]), np.array([[1.0], [2], [4]]))
    pooled = evidence.pooled(np.array([0, 1, 0]))
    assert (pooled.impressions.tolist(), pooled.clicks.tolist()) == ([[50], [20]], [[5], [2]])
