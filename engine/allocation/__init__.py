"""Problem 1 of the paper: which contract to show in which segment, and how often."""

from engine.allocation.problem import Allocation, AllocationProblem
from engine.allocation.solve import SOLVERS, allocate, problem_one, shortfall

__all__ = ["SOLVERS", "Allocation", "AllocationProblem", "allocate", "problem_one", "shortfall"]
