"""Section 6 of the paper, with any policy and any world."""

from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from tqdm import tqdm

from campaigns.errors import Refusal
from desk.command import AdlotCommand, Result
from engine.learning import ESTIMATORS, EXPLORERS
from engine.simulation import (
    POLICIES,
    CampaignSetup,
    Interval,
    InvalidSimulation,
    SimulationSummary,
    paper_world,
    read_world,
    simulate,
)
from engine.simulation.plots import check_plot_path, plot_campaign

_RATES = {
    "cumulative": "Whole campaign",
    "instantaneous": "Last quarter",
    "random": "Ads shown at random",
    "oracle": "True rates known",
}


class Command(AdlotCommand):
    help = "Run campaigns against made-up visitors and report the click rates that they earn."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--policy", choices=POLICIES, default=CampaignSetup.policy)
        parser.add_argument("--estimator", choices=ESTIMATORS, default=CampaignSetup.estimator)
        parser.add_argument("--explorer", choices=EXPLORERS, default=CampaignSetup.explorer)
        for flag, default, meaning in [
            ("--seed", 0, "Seed of the first run; each later run adds 1"),
            ("--runs", 1, "Campaigns to average"),
            ("--trials", CampaignSetup.trials, "Page views in a campaign"),
            ("--interval", CampaignSetup.interval, "Page views between schedules"),
            ("--slots", CampaignSetup.slots, "Ads on a page"),
            (
                "--days",
                CampaignSetup.days,
                "Days that a campaign stands for; with 0, no evidence fades",
            ),
        ]:
            text = f"{meaning} (default {default:,})."
            parser.add_argument(flag, type=int, default=default, metavar="N", help=text)
        parser.add_argument(
            "--recluster-every",
            type=int,
            metavar="N",
            help="Schedules between clusterings (default 8 for shrinkage and attributes, "
            "otherwise 1).",
        )
        parser.add_argument(
            "--world",
            type=Path,
            metavar="FILE",
            help="JSON with traffic [n], click_rates [n][m] and perhaps attributes {name: [n]}, "
            "in place of the paper's model.",
        )
        parser.add_argument(
            "--plot", type=Path, metavar="FILE", help="Draw the campaign as .png, .svg or .pdf."
        )

    def run(self, **options: Any) -> Result:
        try:
            setup = CampaignSetup(
                **{field.name: options[field.name] for field in fields(CampaignSetup)}
            )
            if options["plot"]:
                check_plot_path(options["plot"])
            summary = _simulate(setup, options)
            if options["plot"]:
                plot_campaign(summary, setup.name, options["plot"])
        except InvalidSimulation as error:
            raise Refusal(str(error)) from error
        rates: dict[str, Interval] = {key: getattr(summary, key) for key in _RATES}
        return {
            **{key: rate.mean for key, rate in rates.items()},
            "margins": {key: rate.margin for key, rate in rates.items()},
            "lift_share": float(summary.lift_shares.mean()) if summary.lift_shares.size else None,
            "method": setup.name,
            "seed": options["seed"],
            "runs": options["runs"],
            **asdict(setup),
        }

    def describe(self, result: Result) -> str:
        lines = [f"{result['method']}: {result['runs']:,} × {result['trials']:,} page views"]
        for key, label in _RATES.items():
            lines.append(f"  {label:22}{Interval(result[key], result['margins'][key]).percent()}")
        if result["lift_share"] is not None:
            lines.append(f"That is {result['lift_share']:.0%} of the possible lift.")
        return "\n".join(lines)


def _simulate(setup: CampaignSetup, options: dict[str, Any]) -> SimulationSummary:
    world = read_world(options["world"]) if options["world"] else None
    with tqdm(
        total=setup.trials * options["runs"],
        unit=" views",
        unit_scale=True,
        delay=1,
        leave=False,
        disable=not options["verbosity"],
    ) as bar:
        return simulate(
            setup,
            options["seed"],
            options["runs"],
            lambda rng: world or paper_world(rng),
            bar.update,
        )
