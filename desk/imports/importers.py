"""The kinds of file that can be imported."""

from collections.abc import Callable
from dataclasses import dataclass

from desk.imports.adoption import attribute_names
from desk.imports.contracts import import_contracts
from desk.imports.delivery import import_delivery
from desk.imports.reader import headings
from desk.imports.reader.columns import Progress
from desk.imports.reader.frame import SourceFile
from desk.imports.reader.options import Options
from desk.imports.summary import ImportSummary
from desk.imports.traffic import import_traffic


@dataclass(frozen=True)
class Importer:
    shape: headings.FileKind
    #: What a user must be allowed, besides uploading.
    permission: str
    write: Callable[[SourceFile, bool, Progress], ImportSummary]

    def open(self, data: bytes, options: Options) -> SourceFile:
        return SourceFile.open(data, self.shape, options, attribute_names())

    def run(self, data: bytes, options: Options, dry_run: bool = False) -> ImportSummary:
        return self.write(self.open(data, options), dry_run, lambda share: None)


TRAFFIC = Importer(headings.TRAFFIC, "inventory.add_traffic", import_traffic)
CONTRACTS = Importer(headings.CONTRACTS, "campaigns.add_contract", import_contracts)
DELIVERY = Importer(headings.DELIVERY, "campaigns.add_delivery", import_delivery)
