from dataclasses import replace
from datetime import timedelta

import pytest
from django.core.files.base import ContentFile

from campaigns import clock
from desk.imports import importers, uploads
from desk.imports.models import Part, Upload
from desk.imports.reader.options import Options
from desk.imports.tasks import run_pending_imports
from tests.desk.imports.files import stored_traffic

pytestmark = pytest.mark.django_db


@pytest.fixture
def upload(monkeypatch):
    """A file that is too long to do at once, in several parts."""
    monkeypatch.setattr(uploads, "_QUICK_BYTES", 1000)
    monkeypatch.setattr(uploads, "_PART_BYTES", 10_000)
    content = b"date,views\n" + b"2024-03-13,1\n" * 4000
    return uploads.receive(ContentFile(content, "long.csv"), "traffic", None)


def after_worker(later=timedelta()):
    moment = clock.now() + later
    with clock.simulated(lambda: moment):
        run_pending_imports()
    return Upload.objects.get()


def test_the_worker_checks_and_after_confirmation_imports(upload):
    assert upload.state == "waiting"
    checked = after_worker()
    assert (checked.state, checked.progress, stored_traffic()) == ("ready", 100, [])
    uploads.confirm(checked, None)
    assert after_worker().report["headline"].startswith("Imported 4,000 page views")
    assert after_worker().version == checked.version + 2
    assert stored_traffic() == ["2024-03-13 0+24 placement=default: 4000"]
    assert not Part.objects.exists()


def test_progress_is_stored_while_the_file_is_read(upload, monkeypatch):
    seen = []

    def write(source, dry_run, progress):
        def watch(share):
            progress(share)
            seen.append(Upload.objects.get().progress)

        return importers.TRAFFIC.write(source, dry_run, watch)

    monkeypatch.setitem(uploads.IMPORTERS, "traffic", replace(importers.TRAFFIC, write=write))
    after_worker()
    assert seen == [50, 100]


def test_only_what_was_previewed_can_be_confirmed(upload):
    uploads.confirm(upload, None)
    previewed = after_worker()
    uploads.check_again(Upload.objects.get(), Options(placement="top"))
    after_worker()
    uploads.confirm(previewed, None)
    assert (after_worker().state, stored_traffic()) == ("ready", [])


def test_the_work_of_a_dead_worker_is_taken_up(upload):
    Upload.objects.update(state="working", attempts=1)
    assert after_worker().state == "working"
    assert after_worker(timedelta(hours=1)).state == "ready"


def test_a_file_that_keeps_killing_the_worker_is_given_up(upload):
    Upload.objects.update(state="working", attempts=uploads.MAX_ATTEMPTS)
    assert "worker stopped" in after_worker(timedelta(hours=1)).report["problems"][0]["message"]


def test_a_crash_is_logged_and_shown(upload, monkeypatch, caplog):
    monkeypatch.setitem(uploads.IMPORTERS, "traffic", replace(importers.TRAFFIC, write=None))
    assert after_worker().state == "refused"
    assert "TypeError" in caplog.text


def test_a_forgotten_file_is_deleted(upload):
    after_worker()
    assert after_worker(timedelta(days=6)).state == "ready"
    assert after_worker(timedelta(days=8)).state == "expired"
    assert not Part.objects.exists()
