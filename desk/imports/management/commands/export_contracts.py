from typing import Any

from campaigns.models import Contract
from desk.imports.command import ExportCommand
from desk.imports.export import contract_rows
from desk.spreadsheets import Rows


class Command(ExportCommand):
    help = "Write all contracts and their creatives to a file that import_contracts reads."

    def rows(self, **options: Any) -> Rows:
        return contract_rows(Contract.objects.all())
