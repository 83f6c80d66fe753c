from django.core.management.base import CommandParser

from desk.imports.command import ImportCommand
from desk.imports.importers import CONTRACTS


class Command(ImportCommand):
    help = "Book every contract in a file, in order, or none of them."
    importer = CONTRACTS

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--update", action="store_true", help="Change existing contracts to what the file says."
        )
