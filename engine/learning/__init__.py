"""From counts of impressions and clicks to a schedule that earns clicks and keeps learning."""

from engine.learning.decision import LearnedAllocation, decide
from engine.learning.estimators import DEFAULT_ESTIMATOR, ESTIMATORS
from engine.learning.evidence import HALF_LIFE_DAYS, Background, Evidence, fade
from engine.learning.explorers import DEFAULT_EXPLORER, EXPLORERS
from engine.learning.lift import Lift, lift
from engine.learning.memory import Memory
from engine.learning.rotation import rotation_weights

__all__ = [
    "DEFAULT_ESTIMATOR",
    "DEFAULT_EXPLORER",
    "ESTIMATORS",
    "EXPLORERS",
    "HALF_LIFE_DAYS",
    "Background",
    "Evidence",
    "LearnedAllocation",
    "Lift",
    "Memory",
    "decide",
    "fade",
    "lift",
    "rotation_weights",
]
