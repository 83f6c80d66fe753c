"""Writing a backup while the site runs."""

from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import DatabaseError, connection
from django.db.migrations.loader import MigrationLoader

from adlot.backups.manifest import Manifest
from adlot.backups.tables import columns_of, tables_after, write_rows
from adlot.backups.transactions import snapshot
from adlot.durability import write_through
from campaigns import clock
from campaigns.errors import Refusal
from campaigns.timeouts import UNLIMITED, limited
from campaigns.zones import follow_chosen_zone
from serving.events.spool import Spool


def back_up(target: Path, overwrite: bool = False) -> tuple[Path, Manifest]:
    """Write a backup, and return its path and manifest.

    A `target` that is a folder gets a file named for the present moment.
    """
    migrations = _applied_migrations()
    try:
        if target.is_dir():
            target /= f"adlot-{clock.now():%Y%m%d-%H%M%S}.zip"
        if target.exists() and not overwrite:
            raise Refusal(f"{target} exists. Choose another name, or pass --overwrite.")
        with TemporaryDirectory(dir=target.parent, prefix=".adlot-backup-") as folder:
            draft = Path(folder, "draft")
            draft.touch(0o600)
            with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=3) as archive, limited(UNLIMITED):
                manifest = _fill(archive, migrations)
            write_through(draft)
            draft.replace(target)
            write_through(target.parent)
    except OSError as error:
        raise Refusal(f"Cannot write {target} ({error.strerror or error}).") from error
    return target, manifest


def _applied_migrations() -> list[list[str]]:
    try:
        loader = MigrationLoader(connection)
    except DatabaseError as error:
        raise Refusal(f"The database cannot be opened ({str(error).strip()}).") from error
    if not loader.applied_migrations:
        raise Refusal(f"There is no site in {settings.ADLOT_HOME} to back up.")
    if loader.applied_migrations.keys() - loader.disk_migrations.keys():
        raise Refusal("A newer release of Adlot has set up this site. Back it up with that one.")
    return sorted(list(key) for key in loader.applied_migrations if key in loader.graph.nodes)


def _fill(archive: ZipFile, migrations: list[list[str]]) -> Manifest:
    """Write the whole site into `archive`.

    The order leaves no gap: a spool file is deleted after its events are stored, and an image
    is stored before the row that names it.
    """
    tables, rows = tables_after(migrations), {}
    for path in Spool().files():
        with suppress(FileNotFoundError):
            archive.writestr(f"spool/{path.name}", path.read_bytes())
    with snapshot():
        made = clock.now()
        for name, table in tables.items():
            with archive.open(f"tables/{name}.jsonl", "w", force_zip64=True) as file:
                rows[name] = write_rows(table, file)
    for name in _creatives():
        with default_storage.open(name) as image:
            archive.writestr(name, image.read(), ZIP_STORED)
    archive.writestr("secret", settings.SECRET_KEY)
    columns = {name: columns_of(table) for name, table in tables.items()}
    follow_chosen_zone()
    manifest = Manifest(made.isoformat(), clock.zone().key, migrations, columns, rows)
    manifest.write(archive)
    return manifest


def _creatives() -> list[str]:
    try:
        return [f"creatives/{name}" for name in sorted(default_storage.listdir("creatives")[1])]
    except FileNotFoundError:
        return []
