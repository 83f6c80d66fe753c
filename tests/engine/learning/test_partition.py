import numpy as np

from engine.learning import Evidence, partition
from engine.learning.clustering import aic_penalty
from tests.engine.markets import market


def test_segments_with_other_contracts_or_caps_are_never_merged():
    eligible = [[1, 1], [1, 1], [1, 0], [1, 1], [1, 0]]
    book = market([1] * 5, [1, 1], eligible=eligible, caps=[1, 1, 1, 0.458, 1])
    evidence = Evidence(np.full((5, 2), 100.0), np.full((5, 2), 5.0))
    assert partition.find_clusters(book, evidence, aic_penalty).tolist() == [0, 0, 1, 2, 1]


def test_rare_segments_are_pooled_before_clustering(monkeypatch):
    monkeypatch.setattr(partition, "MAX_CLUSTERED", 2)
    shown = np.array([[1e4], [1e6], [1e4], [1e6]])
    evidence = Evidence(shown, shown * [[0.1], [0.3], [0.9], [0.7]])
    labels = partition.find_clusters(market([1] * 4, [1]), evidence, aic_penalty)
    assert labels.tolist() == [0, 1, 0, 2]


def test_kept_clusters_split_where_a_new_contract_divides_them():
    book = market([1] * 5, [1], eligible=[[1], [0], [1], [1], [1]])
    assert partition.keep_clusters(book, np.array([7, 7, 7, -1, -1])).tolist() == [0, 1, 0, 2, 2]
