"""Section 6 of the paper: campaigns run against made-up visitors whose click rates are known."""

from engine.simulation.campaign import POLICIES, CampaignResult, CampaignSetup, run_campaign
from engine.simulation.summary import Interval, SimulationSummary, simulate
from engine.simulation.world import InvalidSimulation, World, paper_world
from engine.simulation.world_file import read_world

__all__ = [
    "POLICIES",
    "CampaignResult",
    "CampaignSetup",
    "Interval",
    "InvalidSimulation",
    "SimulationSummary",
    "World",
    "paper_world",
    "read_world",
    "run_campaign",
    "simulate",
]
