from django.core.management.base import CommandParser

from desk.imports.command import ImportCommand
from desk.imports.importers import DELIVERY


class Command(ImportCommand):
    help = "Import impressions and clicks from elsewhere. Rows with no date count toward no goal."
    importer = DELIVERY

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--create-contracts",
            action="store_true",
            help="Make a draft for each contract that this site does not have.",
        )
