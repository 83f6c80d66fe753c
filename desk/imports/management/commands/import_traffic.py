from django.core.management.base import CommandParser

from desk.imports.command import ImportCommand
from desk.imports.importers import TRAFFIC


class Command(ImportCommand):
    help = "Import page views by day or hour. Days that were imported before are replaced."
    importer = TRAFFIC

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        add = parser.add_argument
        add("--as-forecast", action="store_true", help="Your own forecast, taken at face value.")
        add("--placement", metavar="NAME", help="For rows that name none. By default, “default”.")
        add("--slots", type=int, metavar="K", help="The ads that each placement shows on a page.")
