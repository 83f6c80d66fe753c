"""Backups made by each release, which every later release must open. `make record` makes one."""

import tomllib
from decimal import Decimal
from pathlib import Path

import pytest
from django.contrib.auth.models import User

from adlot.backups.restoring import restore
from adlot.backups.saving import back_up
from campaigns.models import Contract
from scheduling.models import Schedule
from scheduling.runs import publish
from tests.adlot import small_site
from tests.sites import ROOT

VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
CURRENT = Path(__file__).parent.parent / f"stored/{VERSION}.zip"
STORED = sorted({CURRENT, *CURRENT.parent.glob("*.zip")})


@pytest.mark.parametrize("file", STORED, ids=lambda file: file.stem)
def test_a_stored_site_opens_whole(home, client, file, request, time_machine):
    time_machine.move_to(small_site.MADE)
    if file == CURRENT and request.config.getoption("--record"):
        small_site.fill()
        back_up(file, overwrite=True)

    restore(file, overwrite=True)

    live = Contract.objects.with_totals().get(name=small_site.AWKWARD)
    assert (live.impressions, live.price) == (5_000_000_000, Decimal("12.3456"))
    assert (live.delivered, live.clicks, live.history.count()) == (1200, 9, 1)
    assert str(live.full_targeting) == "section=sports"
    assert client.get(live.creatives.get().image.url).content.startswith(b"\x89PNG")
    stored = Schedule.objects.get()
    assert all(day.table().probabilities.sum() > 0 for day in stored.days.all())
    assert publish()[0].pk > stored.pk
    client.force_login(User.objects.get(username="seller"))
    assert b"Zo\xc3\xab" in client.get("/admin/campaigns/contract/").content


# Its key was added by a later migration, and its table is loaded after the contracts'.
PUT_IN_AN_ORDER = """
from campaigns.models import Contract, Order
order = Order.objects.create(name="Spring", advertiser=Contract.objects.first().advertiser)
Contract.objects.filter(advertiser=order.advertiser).update(order=order)
"""


@pytest.mark.services
def test_a_site_moves_from_sqlite_to_postgresql(new_site, tmp_path):
    old, new = new_site(set_up=False), new_site(postgres=True, set_up=False)
    old.home.mkdir()
    (old.home / "adlot.sqlite3").write_text("A database past repair. " * 100)
    old.run("restore", CURRENT, "--overwrite")
    old.python(PUT_IN_AN_ORDER)
    saved = old.json("backup", tmp_path)

    restored = new.json("restore", saved["file"])

    assert restored["rows"] == saved["rows"]
    for query in (
        "SELECT id, name, impressions, notes, order_id FROM campaigns_contract ORDER BY id",
        "SELECT count(*), sum(pageviews) FROM inventory_traffic",
        "SELECT data FROM scheduling_scheduleday ORDER BY id",
    ):
        assert new.sql(query) == old.sql(query)
    assert files_of(new) == files_of(old)


def files_of(site):
    paths = [site.home / "secret", *site.home.glob("media/creatives/*")]
    return {path.name: path.read_bytes() for path in paths}
