"""Solves a PuLP problem with the CBC program that PuLP ships."""

import pulp

from engine.flow import SolverError


def solve_with_cbc(problem: pulp.LpProblem) -> None:
    """Leave the optimum in the problem's variables, or raise."""
    # PuLP deprecates the PULP_CBC_CMD class in favour of COIN_CMD, which needs the program's path.
    solver = pulp.COIN_CMD(path=pulp.PULP_CBC_CMD.pulp_cbc_path, msg=False)
    try:
        status = problem.solve(solver)
    except pulp.PulpSolverError as error:
        raise SolverError(f"CBC could not be run: {error}") from error
    if status != pulp.LpStatusOptimal:
        raise SolverError(f"CBC ended with the status {pulp.LpStatus[status]}.")
