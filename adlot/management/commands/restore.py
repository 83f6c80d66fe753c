from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from adlot.backups.restoring import restore
from campaigns import clock
from campaigns.zones import follow_chosen_zone
from desk.command import AdlotCommand, Result


class Command(AdlotCommand):
    help = "Make this site the one in a backup, on either database."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="What `backup` wrote.")
        parser.add_argument(
            "--overwrite", action="store_true", help="Replace a site that has data."
        )

    def run(self, **options: Any) -> Result:
        manifest = restore(options["file"], options["overwrite"])
        follow_chosen_zone()
        return {
            "home": str(settings.ADLOT_HOME),
            "made": manifest.made,
            "rows": sum(manifest.rows.values()),
            "time_zone": manifest.time_zone,
        }

    def describe(self, result: Result) -> str:
        moment = result["made"][:16].replace("T", " ")
        text = f"Restored {result['rows']:,} rows and the creatives, as of {moment} UTC."
        if result["time_zone"] != clock.zone().key:
            text += (
                f"\nIts days were counted in another time zone than {clock.zone()}. "
                f"Set ADLOT_TIME_ZONE={result['time_zone']} before you serve it."
            )
        return text
