"""How much of the possible lift does the default pair earn, beside lower bounding?

python -m benchmarks.learning_lift [WORLD ...] [--runs N] [--seed N] [--interval N]

Random selection is 0 and the oracle 100%. The default was tuned on seeds 1000 to 1099.
"""

from argparse import ArgumentParser

from benchmarks.learning_worlds import WORLDS
from engine.simulation import CampaignSetup, Interval, simulate


def compare(name: str, seed: int, runs: int, interval: int) -> None:
    setups = (
        CampaignSetup(interval=interval),
        CampaignSetup("lp", "raw", "lower-bound", interval=interval),
    )
    ours, theirs = (simulate(setup, seed, runs, WORLDS[name]) for setup in setups)
    print(
        f"{name}: default {Interval.of(ours.lift_shares).percent(1)}, "
        f"lower bounding {Interval.of(theirs.lift_shares).percent(1)}, "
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
    options = parser.parse_args()
    if unknown := set(options.worlds) - set(WORLDS):
        parser.error(f"There is no world {unknown.pop()}. Choose from: {', '.join(WORLDS)}.")
    for world in options.worlds or WORLDS:
        compare(world, options.seed, options.runs, options.interval)
