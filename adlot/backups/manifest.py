"""What a backup says about itself."""

import json
from dataclasses import asdict, dataclass
from typing import Self
from zipfile import ZipFile

from campaigns.errors import Refusal

FORMAT = 1
NEWER = "A newer release of Adlot made this backup. Upgrade Adlot first."

_NAME = "manifest.json"


@dataclass(frozen=True)
class Manifest:
    made: str
    time_zone: str
    #: The applied migrations, as [app, name]. They define the tables.
    migrations: list[list[str]]
    #: By table.
    columns: dict[str, list[str]]
    rows: dict[str, int]

    def write(self, archive: ZipFile) -> None:
        archive.writestr(_NAME, json.dumps({"format": FORMAT} | asdict(self), indent=1))

    @classmethod
    def read(cls, archive: ZipFile) -> Self:
        try:
            fields = dict(json.loads(archive.read(_NAME)))
            if fields.pop("format") > FORMAT:
                raise Refusal(NEWER)
            return cls(**fields)
        except (KeyError, TypeError, ValueError):
            raise Refusal(f"{archive.filename} is not an Adlot backup.") from None
