"""How much of the possible lift does the default pair earn, beside another?

python -m benchmarks.learning_lift [WORLD ...] [--runs N] [--seed N] [--trials N] [--interval N]
    [--against lower-bounding|shrinkage]

Random selection is 0 and the oracle 100%. The default was tuned on seeds 1000 to 1099.
"""

from argparse import ArgumentParser
from dataclasses import replace

from benchmarks.learning_worlds import WORLDS
from engine.simulation import CampaignSetup, Interval, simulate

BASELINES = {"lower-bounding": ("raw", "lower-bound"), "shrinkage": ("shrinkage", "optimism")}


def compare(name: str, seed: int, runs: int, default: CampaignSetup, against: str) -> None:
    estimator, explorer = BASELINES[against]
    setups = default, replace(default, estimator=estimator, explorer=explorer)
    ours, theirs = (simulate(setup, seed, runs, WORLDS[name]) for setup in setups)
    print(
        f"{name}: default {Interval.of(ours.lift_shares).percent(1)}, "
        f"{against} {Interval.of(theirs.lift_shares).percent(1)}, "
        f"difference {Interval.of(ours.lift_shares - theirs.lift_shares).percent(1)}; "
        f"click rates {ours.cumulative.mean:.2%} and {theirs.cumulative.mean:.2%}, "
        f"random {ours.random.mean:.2%}, oracle {ours.oracle.mean:.2%}",
        flush=True,
    )


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("worlds", nargs="*", metavar="WORLD", help=", ".join(WORLDS))
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--interval", type=int, default=CampaignSetup.interval)
    parser.add_argument("--trials", type=int, default=CampaignSetup.trials)
    parser.add_argument("--against", choices=BASELINES, default="lower-bounding")
    options = parser.parse_args()
    if unknown := set(options.worlds) - set(WORLDS):
        parser.error(f"There is no world {unknown.pop()}. Choose from: {', '.join(WORLDS)}.")
    sizes = CampaignSetup(trials=options.trials, interval=options.interval)
    for world in options.worlds or WORLDS:
        compare(world, options.seed, options.runs, sizes, options.against)
