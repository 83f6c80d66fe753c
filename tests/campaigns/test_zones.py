"""The time zone that staff choose."""

import json
from datetime import UTC, date, datetime
from io import StringIO

import pytest
from celery.signals import task_prerun
from django.core.management import call_command
from django.utils import timezone

import adlot.tasks  # noqa: F401
from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Preferences
from inventory.booking.changes import save_checked
from inventory.models import Traffic
from inventory.traffic.estimates import save_estimate
from tests.desk.admin.posts import shown
from tests.desk.imports.files import import_traffic
from tests.factories import booked, history, placement, traffic
from tests.serving.rig import Node

PAGE = "/admin/campaigns/preferences/1/change/"


@pytest.fixture(autouse=True)
def _evening_in_london(db):
    with clock.simulated(lambda: datetime(2027, 5, 5, 20, 10, tzinfo=UTC)):
        yield
    clock.choose_zone("")
    timezone.deactivate()


def choose(client, zone):
    return client.post(PAGE, shown(client.get(PAGE)) | {"time_zone": zone})


def test_a_new_site_chooses_its_zone_and_everyone_sees_it(admin_client):
    save_estimate([placement()], 500)
    booked(status="draft")
    assert "choose your time zone" in admin_client.get("/admin/").text
    assert choose(admin_client, "Asia/Tokyo").status_code == 302
    assert "Asia/Tokyo, where it is 05:10 on 6 May" in admin_client.get("/admin/").text
    import_traffic("timestamp,pageviews\n2027-05-01T22:00:00Z,5\n2027-05-01T23:00:00Z,7")
    assert min(Traffic.objects.values_list("date", "first_hour")) == (date(2027, 5, 2), 7)
    assert "choose your time zone" not in admin_client.get("/admin/").text


def test_the_ad_server_tasks_and_commands_follow_it():
    save_checked(Preferences(time_zone="Pacific/Auckland"))
    traffic(10)

    def command():
        out = StringIO()
        call_command("schedule", "--json", stdout=out)
        assert json.loads(out.getvalue())["date"] == "2027-05-06"

    for begin in (Node().tick, lambda: task_prerun.send(sender=None), command):
        clock.choose_zone("")
        begin()
        assert clock.today() == date(2027, 5, 6)


def test_data_fixes_the_zone_and_other_preferences_can_still_be_saved(admin_client):
    choose(admin_client, "America/Lima")
    history(10)
    assert "It stays" in admin_client.get(PAGE).text
    assert choose(admin_client, "Asia/Tokyo").status_code == 302
    assert Preferences.load().time_zone == "America/Lima"
    with pytest.raises(Refusal, match="It stays"):
        save_checked(Preferences(time_zone="Asia/Tokyo"))


def test_the_servers_setting_wins(admin_client, settings):
    choose(admin_client, "America/Lima")
    settings.TIME_ZONE = "Europe/Oslo"
    text = admin_client.get(PAGE).text
    assert "set on the server" in text
    assert ">Europe/Oslo</option>" in text


def test_only_a_real_zone_is_taken():
    with pytest.raises(Refusal, match="valid choice"):
        save_checked(Preferences(time_zone="Middle/Earth"))
