import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.contrib.sessions.models import Session
from django.db import connection

from adlot.backups import saving
from adlot.backups.restoring import restore
from adlot.backups.saving import back_up
from adlot.occupancy import shared
from billing.closing import close_month
from billing.statements import statement
from campaigns.errors import Refusal
from campaigns.models import Advertiser, Contract, Creative, Order
from campaigns.periods import Period
from desk.command import require_current_database
from desk.roles import create_roles
from serving.events.spool import Spool
from tests.adlot import small_site
from tests.ads import SIZE_TAG, bundle_ad
from tests.billing.books import edit
from tests.factories import booked, contract, day, deliver


def everything():
    models = [m for m in apps.get_models(include_auto_created=True) if m._meta.managed]
    return {m._meta.label: list(m._base_manager.order_by("pk").values()) for m in models}


def altered(backup, name, change):
    copy = backup.with_name("altered.zip")
    with ZipFile(backup) as old, ZipFile(copy, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return copy


@pytest.fixture
def backup(home, tmp_path):
    Advertiser.objects.create(name="Kept")
    return back_up(tmp_path / "site.zip")[0]


@pytest.mark.slow
def test_every_row_image_waiting_event_and_the_secret_come_back(home, tmp_path, settings):
    small_site.fill()
    bundled = bundle_ad({"index.html": SIZE_TAG}, contract=Contract.objects.first())
    bundled.save()
    spool = Spool()
    spool.append(("tally", "waiting"))
    spool.seal()
    before, waiting = everything(), {path: path.read_bytes() for path in spool.files()}
    file, _ = back_up(tmp_path)
    shutil.rmtree(home)
    spool.append(("tally", "of the site that is replaced"))
    spool.seal()
    Advertiser.objects.create(name="Later")

    restore(file, overwrite=True)

    assert everything() == before
    assert Creative.objects.exclude(image="").get().image.read() == small_site.banner()
    assert Creative.objects.get(pk=bundled.pk).markup == SIZE_TAG
    assert {path: path.read_bytes() for path in spool.files()} == waiting
    assert (home / "secret").read_text().strip() == settings.SECRET_KEY
    assert file.stat().st_mode & 0o777 == 0o600
    assert Advertiser.objects.create(name="Next").pk > before["campaigns.Advertiser"][-1]["id"]


@pytest.mark.slow
def test_a_backup_from_before_a_migration_is_brought_up_to_date(backup):
    def earlier(text):
        manifest = json.loads(text)
        manifest["migrations"].remove(["sessions", "0001_initial"])
        return json.dumps(manifest)

    restore(altered(backup, "manifest.json", earlier), overwrite=True)

    require_current_database()
    assert Advertiser.objects.get().name == "Kept"
    assert not Session.objects.exists()


def test_writers_go_on_during_a_backup_and_none_of_their_rows_is_in_it(home, tmp_path, monkeypatch):
    write_rows = saving.write_rows

    def add_one(name):
        Advertiser.objects.create(name=name)
        connection.close()

    def with_a_writer_after_each_table(table, file):
        count = write_rows(table, file)
        with ThreadPoolExecutor() as other:
            other.submit(add_one, table._meta.db_table).result()
        return count

    monkeypatch.setattr(saving, "write_rows", with_a_writer_after_each_table)
    rows = back_up(tmp_path)[1].rows

    assert Advertiser.objects.count() == len(rows)
    assert rows["campaigns_advertiser"] == rows["campaigns_historicaladvertiser"] == 0


@pytest.mark.slow
def test_a_fault_halfway_leaves_the_site_as_it_was(backup):
    Advertiser.objects.create(name="Later")
    before = everything()

    with pytest.raises(Refusal, match="is damaged"):
        restore(altered(backup, "tables/campaigns_advertiser.jsonl", lambda _: b""), overwrite=True)

    assert everything() == before


def test_refusals_name_their_cause(backup, home, tmp_path):
    def from_the_future(text):
        return json.dumps(json.loads(text) | {"migrations": [["campaigns", "9999_later"]]})

    cut, foreign, saved = tmp_path / "cut.zip", tmp_path / "foreign.zip", backup.read_bytes()
    cut.write_bytes(saved[:-100])
    ZipFile(foreign, "w").close()
    causes = {
        backup: "has data. To replace all of it, pass --overwrite",
        tmp_path / "missing.zip": "Cannot read",
        cut: "cut short",
        foreign: "not an Adlot backup",
        altered(backup, "manifest.json", from_the_future): "A newer release",
    }
    for file, cause in causes.items():
        with pytest.raises(Refusal, match=cause):
            restore(file)
    with shared(home), pytest.raises(Refusal, match="is running"):
        restore(backup, overwrite=True)
    with pytest.raises(Refusal, match="exists"):
        back_up(backup)
    with pytest.raises(Refusal, match="Cannot write"):
        back_up(tmp_path / "no/such/folder.zip")
    assert backup.read_bytes() == saved


@pytest.mark.slow
def test_orders_earlier_prices_and_closed_months_come_back(home, tmp_path):
    order = Order.objects.create(advertiser=contract().advertiser, name="Spring", discount=10)
    sold = booked(9000, -70, 0, status="completed", price=4, order=order)
    deliver(sold, 1234, on=-70)
    edit(sold, day(-5), price=3)
    close_month(month := Period.month_of(day(-70)))
    create_roles()
    before, invoiced = everything(), statement(month)
    file, _ = back_up(tmp_path)
    restore(file, overwrite=True)
    assert before["billing.EarlierPrice"] != []
    assert (everything(), statement(month), str(invoiced.amounts.net)) == (before, invoiced, "4.45")
