"""Home and the daily e-mail name what cannot show."""

from datetime import timedelta

import pytest
from django.urls import reverse
from pytest_django.asserts import assertContains

from campaigns import clock
from campaigns.models import Placement
from desk.reports.models import Subscription
from desk.reports.tasks import send_daily_mail
from tests.factories import booked, day, placement, text_ad, traffic
from tests.inventory.traffic.reviews import find_failing, review
from tests.serving.rig import house_ad

pytestmark = pytest.mark.django_db


def home(client):
    return client.get("/admin/").content.decode()


def test_a_failing_creative_is_named_until_it_is_switched_off(admin_client):
    traffic(1000)
    ad = text_ad(name="Tall <banner>")
    booked(500, 0, 5, creatives=[ad])
    assert "cannot show" not in home(admin_client)

    find_failing(ad)
    assert "“Tall &lt;banner&gt;” has failed to render since" in home(admin_client)
    assert "Not rendering" in home(admin_client)
    assertContains(
        admin_client.get(reverse("dashboards:contract", args=[ad.contract_id])), "Not rendering"
    )

    ad.active = False
    ad.save()
    assert "cannot show" not in home(admin_client)


def test_a_creative_that_fits_nowhere_is_named(admin_client):
    traffic(1000)
    booked(500, 0, 5, creatives=[text_ad(name="Box", width=300, height=250)])
    Placement.objects.update(width=728, height=90)
    assert "“Box” is 300 × 250, which fits none of its placements" in home(admin_client)


def test_a_failing_house_ad_is_named(admin_client):
    traffic(1000)
    find_failing(house_ad("Our newsletter"))
    assert "Check “Our newsletter”" in home(admin_client)


def test_a_placement_is_named_only_if_no_device_shows_it(admin_client):
    traffic({f"placement={p}; device={d}": 500 for p in ("top", "side") for d in ("a", "b")})
    for name, device, confirmed in ("top", "a", 0), ("top", "b", 200), ("side", "a", 0):
        review((None, 200, confirmed), on=name, device=device)
    page = home(admin_client)
    assert f"Pages ask for “{placement('side')}”" in page
    assert "Pages ask for “top”" not in page


def test_the_daily_mail_goes_for_a_failing_creative_alone(settings, mailoutbox):
    settings.ADLOT_MAIL_ENABLED = True
    Subscription.objects.create(email="ops@example.com")
    traffic(1000)
    ad = text_ad(name="Fish & <Chips>")
    booked(500, 0, 5, creatives=[ad], name="Harbour")
    morning = clock.start_of(day(0)) + timedelta(hours=9)
    with clock.simulated(lambda: morning):
        send_daily_mail()
        assert not mailoutbox
        find_failing(ad)
        send_daily_mail()

    (mail,) = mailoutbox
    assert mail.subject == "Adlot: 1 creative cannot show"
    assert "Harbour (Example Ltd)\n  “Fish & <Chips>” has failed to render since 09:00" in mail.body
    assert "falling short" not in mail.body
