import numpy as np
import pytest

from engine.raking import Margin, raked


def margin_of(shares, weights, value):
    rows = [np.average(shares[value == v], 0, weights[value == v]) for v in np.unique(value)]
    return Margin(value, np.array(rows))


@pytest.mark.parametrize("seed", range(10))
def test_every_margin_of_a_true_table_is_met(seed):
    rng = np.random.default_rng(seed)
    truth, weights = rng.dirichlet(np.ones(4), 24), rng.lognormal(0, 1, 24)
    values = np.indices((2, 3, 4)).reshape(3, -1)
    margins = [margin_of(truth, weights, value) for value in values]

    found = raked(np.average(truth, 0, weights), margins, weights)

    assert found.sum(axis=1) == pytest.approx(1)
    for margin in margins:
        met = margin_of(found, weights, margin.row)
        assert met.shares == pytest.approx(margin.shares, abs=1e-3)


def test_two_attributes_that_say_the_same_count_once():
    margin = Margin(np.array([0, 1]), np.array([[0.2, 0.8], [0.8, 0.2]]))
    assert raked(np.array([0.5, 0.5]), [margin, margin], np.ones(2)) == pytest.approx(margin.shares)


def test_groups_with_no_measured_value_take_what_is_left():
    margin = Margin(np.array([0, -1]), np.array([[0.2, 0.8]]))
    found = raked(np.array([0.5, 0.5]), [margin], np.ones(2))
    assert found == pytest.approx(np.array([[0.2, 0.8], [0.8, 0.2]]), abs=1e-3)
