"""What all of Adlot's commands share: `--json`, and refusals without a traceback."""

import json
from argparse import ArgumentTypeError
from collections.abc import Mapping
from datetime import date
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.core.serializers.json import DjangoJSONEncoder
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from campaigns.errors import Refusal
from campaigns.periods import require_year
from campaigns.zones import follow_chosen_zone
from engine.flow import SolverError

Result = Mapping[str, Any]


class AdlotCommand(BaseCommand):
    """Subclasses compute a result in `run` and put it into words in `describe`."""

    needs_database = True
    requires_system_checks: list[str] = []

    def run(self, **options: Any) -> Result:
        raise NotImplementedError

    def describe(self, result: Result) -> str:
        raise NotImplementedError

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        parser.add_argument("--json", action="store_true", help="Print one JSON object.")
        return parser

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            if self.needs_database:
                require_current_database()
                follow_chosen_zone()
            result = self.run(**options)
        except (Refusal, SolverError) as refusal:
            raise CommandError(str(refusal)) from refusal
        if options["json"]:
            self.stdout.write(json.dumps(result, cls=DjangoJSONEncoder, allow_nan=False))
        else:
            self.stdout.write(self.describe(result))


def require_current_database() -> None:
    try:
        executor = MigrationExecutor(connection)
        pending = executor.migration_plan(executor.loader.graph.leaf_nodes())
    except OperationalError as error:
        raise Refusal(
            f"The database cannot be opened ({str(error).strip()}). "
            "On a new site, run the `setup` command first."
        ) from error
    if pending:
        raise Refusal("The database is new or out of date. Run the `setup` command first.")


def iso_date(text: str) -> date:
    """The `type` of a date argument."""
    try:
        day = date.fromisoformat(text)
        require_year(day)
    except ValueError:
        raise ArgumentTypeError(f"“{text}” is not a date. Write it like 2027-05-03.") from None
    except Refusal as refusal:
        raise ArgumentTypeError(str(refusal)) from None
    return day


def add_flight_arguments(parser: CommandParser) -> None:
    parser.add_argument("--start", type=iso_date, required=True, help="The first day.")
    parser.add_argument("--end", type=iso_date, required=True, help="The last day.")
    parser.add_argument(
        "--targeting", default="", help="Like 'section=sports|business; device!=mobile'."
    )
