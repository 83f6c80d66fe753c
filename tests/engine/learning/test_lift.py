import numpy as np
import pytest

from engine.learning import lift


def test_one_contract_gives_the_usual_risk_ratio():
    gain = lift([10_000], [300], [5000], [100])
    margin = np.exp(1.959964 * np.sqrt(1 / 300 - 1 / 10_000 + 1 / 100 - 1 / 5000))
    assert (gain.estimate, gain.low, gain.high) == pytest.approx(
        (0.5, 1.5 / margin - 1, 1.5 * margin - 1)
    )


def test_a_different_mix_of_contracts_is_no_gain():
    assert lift([9000, 1000], [450, 10], [1000, 9000], [50, 90]).estimate == pytest.approx(0)


def test_the_interval_covers_the_truth_95_times_in_100():
    rng = np.random.default_rng(0)
    shown, held, rates = np.array([90_000, 20_000]), np.array([4000, 2000]), np.array([0.01, 0.03])
    gains = [
        lift(shown, rng.binomial(shown, rates * 1.3), held, rng.binomial(held, rates))
        for _ in range(1500)
    ]
    assert np.mean([gain.low < 0.3 < gain.high for gain in gains]) == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize(
    "counts", [([], [], [], []), ([900], [50], [0], [0]), ([9], [1], [9], [1])]
)
def test_too_little_data_gives_no_figure(counts):
    assert lift(*counts) is None
