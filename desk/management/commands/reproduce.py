"""The paper's tables and figures, measured again."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from tqdm import tqdm

from campaigns.errors import Refusal
from desk.command import AdlotCommand, Result
from engine.simulation import CampaignSetup, InvalidSimulation
from engine.simulation.reproduction import PARTS, Finding, Reproduction, tabulate


class Command(AdlotCommand):
    help = "Repeat the experiments of Nakamura and Abe, with 95% intervals beside their figures."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--only", nargs="+", choices=PARTS, default=list(PARTS), help="Run only these parts."
        )
        parser.add_argument("--seed", type=int, default=0, metavar="N", help="The first seed.")
        parser.add_argument(
            "--runs", type=int, default=5, metavar="N", help="Runs behind each figure (default 5)."
        )
        parser.add_argument(
            "--trials",
            type=int,
            default=CampaignSetup.trials,
            metavar="N",
            help=f"Page views in a campaign (default {CampaignSetup.trials:,}).",
        )
        parser.add_argument(
            "--full",
            action="store_true",
            help="Find Table 4 by the paper's search of a billion pages a step. This takes hours.",
        )
        parser.add_argument(
            "--plots", type=Path, metavar="FOLDER", help="Draw Figures 5, 7, 8 and 9 there."
        )

    def run(self, **options: Any) -> Result:
        settings = {key: options[key] for key in ("seed", "runs", "trials", "full")}
        parts: dict[str, list[dict[str, Any]]] = {part: [] for part in options["only"]}
        quiet = not options["verbosity"]
        try:
            with tqdm(unit=" views", unit_scale=True, delay=1, leave=False, disable=quiet) as bar:
                experiments = Reproduction(**settings, plots=options["plots"], progress=bar.update)
                for place, (part, findings) in enumerate(parts.items(), start=1):
                    bar.set_description(f"{part} ({place} of {len(parts)})")
                    for finding in experiments.findings(part):
                        bar.set_postfix_str(f"{finding.row} done")
                        findings.append(asdict(finding))
        except InvalidSimulation as error:
            raise Refusal(str(error)) from error
        return {**settings, "parts": parts}

    def describe(self, result: Result) -> str:
        return "\n\n".join(
            tabulate(PARTS[part], [Finding.from_dict(finding) for finding in findings])
            for part, findings in result["parts"].items()
        )
