import logging
from dataclasses import asdict, fields
from datetime import timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.core.management.base import CommandParser
from django.db.models import Max
from tqdm import tqdm

from adlot.arguments import whole_number
from adlot.replaying import LiveProduct
from campaigns.errors import Refusal
from desk.command import AdlotCommand, Result, iso_date
from desk.imports.importers import TRAFFIC
from desk.imports.reader.files import read_file
from desk.imports.reader.options import DATE_ORDERS, Options
from engine.forecast import History
from inventory.models import Traffic
from inventory.traffic.history import past_traffic
from scheduling.replay.click_rates import CLICK_RATES
from scheduling.replay.loop import replay
from scheduling.replay.scratch import scratch_database
from scheduling.replay.site import SITES
from scheduling.replay.world import MIN_HISTORY_DAYS, Scenario

_STEPS = (5, 10, 15, 20, 30, 60, 120, 180)
_POLICIES = {"adlot": "Adlot", "remaining_by_days": "Remaining ÷ days", "lottery": "Even lottery"}


class Command(AdlotCommand):
    help = (
        "Sell out a made-up book against a traffic file and deliver it, on a simulated clock. "
        "The site's own data is neither read nor changed."
    )
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("file", type=Path, help="Daily or hourly traffic, as `import_traffic` reads it.")
        add("--date-order", choices=DATE_ORDERS, default="")
        add("--start", type=iso_date, help="The first day. By default, the file's last days.")
        add("--days", type=whole_number(1, 365), help="Default: %(default)s.")
        add("--contracts", type=whole_number(1, 500), help="Buyers; default: %(default)s.")
        add("--appetite", type=float, help="1 sells out; at 0.3, buyers take 30%% as much.")
        add("--daily-views", type=whole_number(100, 10**6), help="Scale down to %(default)s.")
        add("--traffic", type=float, help="1.2 is a fifth more than the file has, after the sale.")
        add("--beacon-loss", type=float, help="0.15 loses 15%% of the beacons.")
        add("--step", type=int, choices=_STEPS, help="Minutes between schedules.")
        add("--seed", type=whole_number(0, 2**32))
        add("--site", choices=SITES, help="A simple one has one placement a page and no faults.")
        add("--click-rates", choices=CLICK_RATES, help="Their structure; default: %(default)s.")
        add(
            "--measured-days",
            type=whole_number(0, MIN_HISTORY_DAYS),
            help="Days served with a house ad before the sale; default: %(default)s.",
        )
        parser.set_defaults(**asdict(Scenario(site="realistic", measured_days=7)))

    def run(self, **options: Any) -> Result:
        scenario = Scenario(**{field.name: options[field.name] for field in fields(Scenario)})
        if not (0 < scenario.traffic <= 10 and 0 <= scenario.beacon_loss <= 0.9):
            raise Refusal("--traffic is above 0 and at most 10; --beacon-loss is from 0 to 0.9.")
        if not 0 < scenario.appetite <= 1:
            raise Refusal("--appetite is above 0 and at most 1.")
        history = read_history(Path(options["file"]), Options(date_order=options["date_order"]))
        logging.getLogger("scheduling.runs").setLevel(logging.WARNING)
        with (
            TemporaryDirectory() as spool,
            tqdm(total=scenario.days, unit="day", disable=None) as bar,
        ):
            return asdict(replay(history, scenario, partial(LiveProduct, Path(spool)), bar.update))

    def describe(self, result: Result) -> str:
        lines = [
            "{first_date} to {last_date}: {pageviews:,} page views, {contracts} contracts for "
            "{booked:,} impressions ({sold:.1%} of the sellable).".format(**result),
            "{once_per_page_contracts} show once a page. Creatives: {late_creatives} late, "
            "{broken_creatives} broken for a while.".format(**result),
            f"With hindsight, {result['best_possible']:.2%} could have been delivered.",
            f"{'':<18}{'Delivered':>10}{'Overshoot':>11}{'Smooth':>8}{'Clicks':>9}{'Rate':>9}"
            f"{'Expected':>10}{'Repeats':>9}",
        ]
        for key, name in _POLICIES.items():
            score = result[key]
            smooth = "–" if score["smoothness"] is None else f"{score['smoothness']:.0%}"
            lines.append(
                f"{name:<18}{score['delivered']:>10.2%}{score['overshoot']:>11.2%}{smooth:>8}"
                f"{score['clicks']:>9,}{score['click_rate']:>9.3%}"
                f"{score['expected_clicks']:>10,.0f}{score['repeats']:>9,}"
            )
        lines.append(
            f"Smoothness counts the {result['even_contracts']} contracts with an even plan. "
            "Expected clicks are free of luck. Repeats are of contracts sold once a page."
        )
        return "\n".join(lines)


def read_history(path: Path, options: Options) -> History:
    with scratch_database():
        TRAFFIC.run(read_file(path), options)
        last = Traffic.objects.aggregate(last=Max("date"))["last"]
        return past_traffic(last + timedelta(days=1)).history
