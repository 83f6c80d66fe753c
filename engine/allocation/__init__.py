"""Problem 1 of the paper: which contract to show in which segment, and how often."""

from engine.allocation.market import Allocation, Market
from engine.allocation.solve import SOLVERS, allocate, problem_one

__all__ = ["SOLVERS", "Allocation", "Market", "allocate", "problem_one"]
