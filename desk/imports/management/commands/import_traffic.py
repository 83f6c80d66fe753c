from typing import Any

from django.core.management.base import CommandParser

from desk.command import Result
from desk.imports.command import ImportCommand
from desk.imports.importers import TRAFFIC


class Command(ImportCommand):
    help = "Import page views by day or hour. Days that were imported before are replaced."
    importer = TRAFFIC

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        add = parser.add_argument
        add("--as-forecast", action="store_true", help="Your own forecast, taken at face value.")
        add(
            "--placement",
            action="append",
            metavar="NAME",
            help="For rows that name none. Repeat it for each placement on those pages.",
        )
        add("--keep-last-day", action="store_true", help="Even if it looks partial.")
        add("--slots", type=int, metavar="K", help="The ads that each placement shows on a page.")

    def run(self, **options: Any) -> Result:
        if not isinstance(options.get("placement"), str):  # `call_command` may pass a single name.
            options["placements"] = options.pop("placement", None)
        return super().run(**options)
