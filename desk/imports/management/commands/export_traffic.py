from typing import Any

from django.core.management.base import CommandParser

from desk.imports.command import ExportCommand
from desk.imports.export import traffic_rows
from desk.spreadsheets import Rows


class Command(ExportCommand):
    help = "Write the traffic history to a file that import_traffic reads."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--forecast", action="store_true", help="Your own forecast instead.")

    def rows(self, **options: Any) -> Rows:
        return traffic_rows(options["forecast"])
