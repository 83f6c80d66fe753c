"""Creating or upgrading a site."""

import os
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from adlot.config import secret
from campaigns.errors import Refusal
from campaigns.timeouts import UNLIMITED, limited
from desk.roles import create_roles


def install() -> int:
    """Bring home, secret and database up to date, and return how many migrations that took."""
    prepare_home()
    if not settings.ADLOT_SECRET_KEY:
        secret.store(settings.SECRET_KEY, settings.ADLOT_HOME)
    try:
        return upgrade()
    except DatabaseError as error:
        source = "ADLOT_HOME" if connection.vendor == "sqlite" else "DATABASE_URL"
        cause = " ".join(str(error).split())
        raise Refusal(f"The database cannot be set up ({cause}). Check {source}.") from error


def upgrade() -> int:
    executor = MigrationExecutor(connection)
    pending = executor.migration_plan(executor.loader.graph.leaf_nodes())
    with limited(UNLIMITED):
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
    create_roles()
    return len(pending)


def prepare_home() -> None:
    home = settings.ADLOT_HOME
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not os.access(home, os.W_OK):
            raise PermissionError(None, "Permission denied")
        if connection.vendor == "sqlite":
            # It holds password hashes, and SQLite gives its side files the same permissions.
            Path(connection.settings_dict["NAME"]).touch(0o600)
    except OSError as error:
        raise Refusal(f"ADLOT_HOME: cannot write to {home} ({error.strerror}).") from error
