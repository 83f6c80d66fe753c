"""Takes an upload from arrival through its checks to the import.

Every step is one conditional update, so that a double click or a second worker changes nothing.
A step whose worker died is run again, which is safe because importing a file twice is.
"""

import logging
from dataclasses import asdict
from datetime import timedelta
from typing import Any

from django.core.files import File
from django.db import transaction
from django.db.models import Q

from campaigns import clock
from campaigns.errors import Refusal
from desk.imports import importers, report
from desk.imports.models import Upload
from desk.imports.reader.files import is_packed
from desk.imports.reader.options import Options

logger = logging.getLogger(__name__)

State = Upload.State

IMPORTERS: dict[str, importers.Importer] = {
    Upload.Kind.TRAFFIC: importers.TRAFFIC,
    Upload.Kind.FORECAST: importers.TRAFFIC,
    Upload.Kind.CONTRACTS: importers.CONTRACTS,
    Upload.Kind.DELIVERY: importers.DELIVERY,
}
#: The states in which the user has the next move.
OPEN = (State.READY, State.REFUSED)

KEPT_FOR = timedelta(days=7)
PRESUMED_DEAD_AFTER = timedelta(minutes=20)
MAX_ATTEMPTS = 3

# Up to these sizes, a file is done while the user waits, with no worker. A contract costs a
# booking check, so few of them make a long import.
_QUICK_BYTES = 2**20
_QUICK_CONTRACT_BYTES = 2**15
_PACKING_RATIO = 4
_PART_BYTES = 2**20


def receive(file: "File[bytes]", kind: str, user_id: int | None) -> Upload:
    name = "".join(filter(str.isprintable, file.name or ""))
    options = Options(as_forecast=kind == Upload.Kind.FORECAST)
    with transaction.atomic():
        upload = Upload.objects.create(
            name=name,
            kind=kind,
            quick=_is_quick(file, kind),
            options=asdict(options),
            user_id=user_id,
        )
        file.seek(0)
        while data := file.read(_PART_BYTES):
            upload.parts.create(data=data)
    if upload.quick:
        _run(upload)
    return upload


def check_again(upload: Upload, options: Options) -> None:
    _submit(upload, Q(state__in=OPEN), options=asdict(options), confirmed=False)


def confirm(upload: Upload, user_id: int | None) -> None:
    _submit(upload, Q(state=State.READY), confirmed=True, user_id=user_id)


def run_pending() -> None:
    """Run what waits and what a dead worker left, and forget files that nobody came back to."""
    now = clock.now()
    abandoned = Q(state=State.WORKING, touched__lt=now - PRESUMED_DEAD_AFTER)
    for upload in Upload.objects.filter(Q(state=State.WAITING) | abandoned).order_by("touched"):
        _run(upload)
    for upload in Upload.objects.filter(state__in=OPEN, touched__lt=now - KEPT_FOR):
        if _advance(upload, state=State.EXPIRED, report={}):
            upload.parts.all().delete()


def _advance(upload: Upload, condition: Q | None = None, **changes: Any) -> bool:
    """Apply `changes`, unless somebody else has moved the upload on since it was read."""
    unmoved = Upload.objects.filter(condition or Q(), pk=upload.pk, version=upload.version)
    changes |= {"version": upload.version + 1, "touched": clock.now()}
    if not unmoved.update(**changes):
        return False
    for name, value in changes.items():
        setattr(upload, name, value)
    return True


def _submit(upload: Upload, condition: Q, **changes: Any) -> None:
    waits = _advance(upload, condition, state=State.WAITING, progress=0, attempts=0, **changes)
    if waits and upload.quick:
        _run(upload)


def _is_quick(file: "File[bytes]", kind: str) -> bool:
    size = file.size * (_PACKING_RATIO if is_packed(file.read(4)) else 1)
    return size <= (_QUICK_CONTRACT_BYTES if kind == Upload.Kind.CONTRACTS else _QUICK_BYTES)


def _run(upload: Upload) -> None:
    if not _advance(upload, state=State.WORKING, progress=0, attempts=upload.attempts + 1):
        return
    # If the new choices cannot even be laid out, the old columns are still there to correct.
    found = {
        key: upload.report[key] for key in ("tables", "table", "columns") if key in upload.report
    }
    state = State.REFUSED
    try:
        _work(upload, found)
        state = State.IMPORTED if upload.confirmed else State.READY
    except Refusal as refusal:
        found |= report.of_refusal(refusal)
    except Exception:
        logger.exception("The import of upload %s failed.", upload.pk)
        found |= report.of_refusal(Refusal("Adlot failed on this file. Its log has the cause."))
    if _advance(upload, state=state, report=found) and state == State.IMPORTED:
        upload.parts.all().delete()


def _work(upload: Upload, found: report.Report) -> None:
    def progress(share: float) -> None:
        if (percent := int(100 * share) // 5 * 5) > upload.progress:
            upload.progress = percent
            mine = Upload.objects.filter(pk=upload.pk, version=upload.version)
            mine.update(progress=percent, touched=clock.now())

    if upload.attempts > MAX_ATTEMPTS:
        raise Refusal("The worker stopped each time that it tried this file. Split the file.")
    data = b"".join(upload.parts.values_list("data", flat=True))
    importer = IMPORTERS[upload.kind]
    source = importer.open(data, Options(**upload.options))
    try:
        found |= report.of_summary(importer.write(source, not upload.confirmed, progress))
    finally:
        found |= report.of_source(source)  # Last, because the rows can settle a column's use.
