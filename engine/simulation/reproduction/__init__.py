"""The paper's experiments, run again and set beside its figures."""

from engine.simulation.reproduction.finding import Finding
from engine.simulation.reproduction.report import PARTS, Reproduction, tabulate

__all__ = ["PARTS", "Finding", "Reproduction", "tabulate"]
