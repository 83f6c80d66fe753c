"""Creating or upgrading a site."""

import os

from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from adlot.config import secret
from campaigns.errors import Refusal
from desk.roles import create_roles


def install() -> int:
    """Bring home, secret and database up to date, and return how many migrations that took."""
    _prepare_home()
    try:
        executor = MigrationExecutor(connection)
        pending = executor.migration_plan(executor.loader.graph.leaf_nodes())
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
    except DatabaseError as error:
        source = "ADLOT_HOME" if connection.vendor == "sqlite" else "DATABASE_URL"
        cause = " ".join(str(error).split())
        raise Refusal(f"The database cannot be set up ({cause}). Check {source}.") from error
    create_roles()
    return len(pending)


def _prepare_home() -> None:
    home = settings.ADLOT_HOME
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not settings.ADLOT_SECRET_KEY:
            secret.store(settings.SECRET_KEY, home)
        if connection.vendor == "sqlite":
            # It holds password hashes, and SQLite gives its side files the same permissions.
            os.close(os.open(connection.settings_dict["NAME"], os.O_CREAT | os.O_RDWR, 0o600))
    except OSError as error:
        raise Refusal(f"ADLOT_HOME: cannot write to {home} ({error.strerror}).") from error
