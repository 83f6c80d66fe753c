from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.template.defaultfilters import filesizeformat

from adlot.backups.saving import back_up
from desk.command import AdlotCommand, Result


class Command(AdlotCommand):
    help = "Save the whole site to one file. It may be serving meanwhile."
    needs_database = False  # One that awaits its upgrade is exactly the one to back up.

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="The file to write, or a folder to put it in.")
        parser.add_argument("--overwrite", action="store_true", help="Replace the file.")

    def run(self, **options: Any) -> Result:
        file, manifest = back_up(options["file"], options["overwrite"])
        return {
            "file": str(file.resolve()),
            "bytes": file.stat().st_size,
            "made": manifest.made,
            "rows": sum(manifest.rows.values()),
        }

    def describe(self, result: Result) -> str:
        size = filesizeformat(result["bytes"])
        return (
            f"Saved {result['rows']:,} rows and the creatives to {result['file']} "
            f"({size}).\nIt holds the site's secret, so keep it private."
        )
