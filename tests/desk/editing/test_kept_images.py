from datetime import timedelta

from django.core.files.storage import default_storage

from campaigns import clock
from desk.editing.kept_images import fetch, keep
from tests.desk.admin.posts import png, upload


def test_old_kept_images_are_cleared_and_creatives_are_not(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    creative = default_storage.save("creatives/0a.png", upload())
    now, tickets = clock.now(), []
    for days in range(3):
        with clock.simulated(lambda days=days: now + timedelta(days=days)):
            tickets.append(keep(upload()))
    assert fetch(tickets[0]) is None
    assert fetch(tickets[1]).read() == png()
    assert default_storage.exists(creative)
