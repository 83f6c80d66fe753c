from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import connection

from adlot.cli import program
from adlot.installation import install
from desk.command import AdlotCommand, Result


class Command(AdlotCommand):
    help = "Create or upgrade the database and the secret. Safe to repeat."
    needs_database = False

    def run(self, **options: Any) -> Result:
        migrations = install()
        return {
            "home": str(settings.ADLOT_HOME),
            "database": connection.vendor,
            "migrations": migrations,
            "logins": User.objects.filter(is_staff=True, is_active=True).count(),
        }

    def describe(self, result: Result) -> str:
        state = "ready" if result["migrations"] else "already up to date"
        lines = [f"The site in {result['home']} is {state} ({connection.display_name})."]
        if not result["logins"]:
            lines.append(f"Create the first login:  {program()} createsuperuser")
        lines.append(f"Start it:                {program()} serve")
        return "\n".join(lines)
