"""Making this site the one in a backup, from this release or an earlier one."""

import re
import zlib
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management.color import no_style
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from adlot.backups.ids import last_ids, skip_used_ids
from adlot.backups.manifest import NEWER, Manifest
from adlot.backups.tables import read_rows, tables_after
from adlot.backups.transactions import replacement
from adlot.config import secret
from adlot.installation import prepare_home, upgrade
from adlot.occupancy import alone
from campaigns.errors import Refusal
from campaigns.timeouts import UNLIMITED, limited
from serving.events.spool import Spool

#: A site whose only rows are elsewhere has just been set up, and has nothing to lose.
_SIGNS_OF_USE = ("auth_user", "campaigns_advertiser", "campaigns_placement", "campaigns_housead")
_DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, ValidationError)


def restore(source: Path, overwrite: bool = False) -> Manifest:
    """Replace the site with the backup at `source`.

    Whatever is refused leaves the database as it was.
    """
    try:
        with _open(source) as archive:
            manifest = Manifest.read(archive)
            known = MigrationLoader(None).graph.nodes
            if any((app, name) not in known for app, name in manifest.migrations):
                raise Refusal(NEWER)
            prepare_home()
            with alone(settings.ADLOT_HOME), limited(UNLIMITED):
                if not overwrite and _is_in_use():
                    raise Refusal("This site has data. To replace all of it, pass --overwrite.")
                _replace_site(archive, manifest)
    except _DAMAGE as error:
        raise Refusal(f"{source} is damaged ({error}). Nothing was restored.") from error
    except (DatabaseError, OSError) as error:
        raise Refusal(f"{source} could not be restored ({str(error).strip()}).") from error
    return manifest


def _open(source: Path) -> ZipFile:
    try:
        return ZipFile(source)
    except BadZipFile:
        raise Refusal(f"{source} is not an Adlot backup, or is cut short.") from None
    except OSError as error:
        raise Refusal(f"Cannot read {source} ({error.strerror}).") from None


def _is_in_use() -> bool:
    present = set(connection.introspection.table_names()).intersection(_SIGNS_OF_USE)
    with connection.cursor() as cursor:
        return any(cursor.execute(f"SELECT 1 FROM {t} LIMIT 1").fetchone() for t in present)


def _replace_site(archive: ZipFile, manifest: Manifest) -> None:
    key = secret.resolve(archive.read("secret").decode(), settings.ADLOT_HOME)
    events = {Path(name).name: archive.read(name) for name in _members(archive, "spool")}
    replaced = last_ids()
    with replacement():
        _load_tables(archive, manifest)
        upgrade()
        skip_used_ids(replaced)
        for name in _members(archive, "creatives"):
            _store_image(name, archive.read(name))
    secret.store(key, settings.ADLOT_HOME)
    spool = Spool()
    for path in spool.files():
        path.unlink()
    for name, content in events.items():
        spool.folder.mkdir(mode=0o700, exist_ok=True)
        (spool.folder / name).write_bytes(content)


def _load_tables(archive: ZipFile, manifest: Manifest) -> None:
    executor = MigrationExecutor(connection)
    nodes = [(app, name) for app, name in manifest.migrations]
    # A target that has been applied already means "go back to it", so name only the newest.
    children = {node: executor.loader.graph.node_map[node].children for node in nodes}
    executor.migrate([node for node in nodes if children[node].isdisjoint(nodes)])
    tables = tables_after(manifest.migrations)
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # A migration that adds a foreign key has it checked row by row until the commit.
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        for name, table in tables.items():
            with archive.open(f"tables/{name}.jsonl") as file:
                if read_rows(table, manifest.columns[name], file) != manifest.rows[name]:
                    raise ValueError(f"{name} has the wrong number of rows")
        connection.check_constraints()
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)


def _members(archive: ZipFile, folder: str) -> list[str]:
    """The files in one folder of the archive.

    Only plain names pass, so that nothing is written outside the folder.
    """
    return [name for name in archive.namelist() if re.fullmatch(rf"{folder}/\w[\w.-]*", name)]


def _store_image(name: str, content: bytes) -> None:
    if not default_storage.exists(name) or default_storage.size(name) != len(content):
        default_storage.delete(name)
        default_storage.save(name, ContentFile(content))
