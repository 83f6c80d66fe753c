import os
from pathlib import Path

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db.utils import ConnectionHandler

from adlot.config import secret, services

FULL = 2


@pytest.fixture
def on_disk(monkeypatch):
    """The inodes that have been synced."""
    synced = set()
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.add(os.fstat(descriptor).st_ino))
    return lambda *paths: {Path(path).stat().st_ino for path in paths} <= synced


def test_sqlite_syncs_each_commit_and_waits_as_long_as_it_is_told(tmp_path, django_db_blocker):
    database = ConnectionHandler({"default": services.database("", tmp_path, 7)})["default"]

    with django_db_blocker.unblock(), database.temporary_connection() as cursor:
        assert cursor.execute("PRAGMA synchronous").fetchone() == (FULL,)
        assert cursor.execute("PRAGMA busy_timeout").fetchone() == (7000,)


def test_a_creative_is_on_the_disk_before_its_row_can_be(settings, tmp_path, on_disk):
    settings.MEDIA_ROOT = media = tmp_path / "media"

    name = default_storage.save("creatives/a.png", ContentFile(b"image"))

    assert on_disk(media / name, media / "creatives", media, tmp_path)


def test_the_secret_is_on_the_disk_once_it_is_stored(tmp_path, on_disk):
    secret.store(secret.generate(), tmp_path)

    assert on_disk(tmp_path / "secret", tmp_path)
