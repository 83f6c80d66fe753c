from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.contrib.auth.models import User

from adlot.backups import restoring
from adlot.backups.ids import skip_used_ids
from adlot.backups.restoring import restore
from adlot.backups.saving import back_up
from campaigns import clock
from campaigns.models import Advertiser, Agency, Contract, Creative
from serving.events.spool import Spool
from tests.serving.rig import Node, everywhere, totals


@pytest.mark.slow
def test_a_link_from_after_the_backup_counts_for_no_other_contract(home, tmp_path, monkeypatch):
    backup, _ = back_up(tmp_path)
    lost = everywhere(name="Lost")
    Creative.objects.update(click_url="https://example.com/lost")
    [ad] = Node(Spool()).tick().ads()
    monkeypatch.setattr(restoring, "last_ids", dict)  # The disk is gone.

    restore(backup, overwrite=True)
    other = everywhere(name="Other")
    node = Node(Spool()).tick()
    node.request(ad["impression_url"])
    click = node.request(ad["click_url"])
    node.settle()

    assert totals(other) == (0, 0)
    assert "Location" not in click.headers
    assert not Contract.objects.filter(pk=lost.pk).exists()
    node.view()
    node.settle()
    assert totals(other) == (1, 0)


def test_later_restores_give_later_ids_that_fit_every_table(transactional_db):
    start = clock.now() + timedelta(days=30)

    for minute in range(3):
        with time_machine.travel(start + timedelta(minutes=minute), tick=False):
            skip_used_ids({})
            first = (clock.now() - datetime(2025, 1, 1, tzinfo=UTC)) // timedelta(seconds=1) + 1
        assert Advertiser.objects.create(name=f"New {minute}").pk == first
        assert User.objects.create(username=f"new{minute}").pk == first


@pytest.mark.slow
def test_ids_ahead_of_the_clock_are_skipped_if_the_replaced_site_knows_them(home, tmp_path):
    backup, _ = back_up(tmp_path)
    skip_used_ids({"campaigns_agency": 7 * 10**9})
    highest = Agency.objects.create(name="Deleted").pk
    Agency.objects.all().delete()

    restore(backup, overwrite=True)

    assert Agency.objects.create(name="Next").pk == highest + 1
