import numpy as np
import pytest

from engine.simulation.reproduction import queue_bounds
from engine.simulation.reproduction.queue_bounds import (
    estimated_bound,
    expected_steps,
    searched_bound,
)


def test_the_formula_solves_the_random_walk():
    p, capacity = 0.4, 6
    up, down = p / (2 - p), (1 - p) / (2 - p)
    moves = up * np.eye(capacity + 1, k=1) + down * np.eye(capacity + 1, k=-1)
    moves += down * np.eye(capacity + 1)
    moves[0, 0] += down
    durations = np.linalg.solve(np.eye(capacity + 1) - moves, np.ones(capacity + 1))
    assert expected_steps(p, capacity) == pytest.approx(durations[0])


def test_the_shortened_run_finds_what_the_search_does(monkeypatch):
    monkeypatch.setattr(queue_bounds, "_ENSEMBLE_PAGES", 450)
    monkeypatch.setattr(queue_bounds, "_SIDE_BY_SIDE", 450)
    rng = np.random.default_rng(0)
    searched = searched_bound(2, rng, limit=30, pages=200_000)
    estimated = estimated_bound(2, 2, rng, limit=30, pages=200_000)
    assert estimated.mean == pytest.approx(searched, abs=0.025)
