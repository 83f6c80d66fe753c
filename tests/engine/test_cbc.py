import pulp
import pytest

from engine.cbc import solve_with_cbc
from engine.flow import SolverError


def at_least(least):
    problem = pulp.LpProblem("small", pulp.LpMaximize)
    x = problem.add_variable("x", 0, 3)
    problem += x
    problem += x >= least
    return problem


@pytest.mark.filterwarnings("error")
def test_solves_without_a_warning():
    problem = at_least(1)
    solve_with_cbc(problem)
    assert problem.objective.value() == 3


def test_a_problem_without_an_optimum_raises():
    with pytest.raises(SolverError, match="Infeasible"):
        solve_with_cbc(at_least(4))
