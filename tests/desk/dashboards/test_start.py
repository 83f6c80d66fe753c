"""Starting with no export."""

from datetime import timedelta

import pytest

from campaigns import clock
from campaigns.errors import Refusal
from desk.dashboards.first_steps import first_steps
from desk.dashboards.readiness import Stage, available_on, readiness
from desk.imports.export import traffic_rows
from desk.roles import SALES
from inventory.forecast.loading import load_outlook
from inventory.models import Traffic
from inventory.traffic import Views, add_measured
from inventory.traffic.estimates import save_estimate
from tests.desk.staff import staff
from tests.factories import available, booked, day, history, placement, segment, traffic

pytestmark = pytest.mark.django_db

START = "/admin/start/"


def count(views, on=0, hours=range(24)):
    stored = segment(placement="default")
    add_measured([Views(day(on), hour, 1, stored, views // 24) for hour in hours])


def later(days):
    moment = clock.now() + timedelta(days=days)
    return clock.simulated(lambda: moment)


def stages():
    return [each.stage for each in readiness()]


def test_a_typed_figure_is_sold_at_once_with_a_margin(admin_client):
    chosen = [placement(name).pk for name in ("top", "side")]
    placement("footer")
    text = admin_client.post(START, {"views": "4k", "placements": chosen}, follow=True).text
    offered = available(1, 28, "placement=top", once_per_page=True)
    assert 0.6 * 28 * 4000 < offered < 0.9 * 28 * 4000
    assert text.count(f"{offered:,} impressions") == 2
    assert stages() == [Stage.NOTHING, Stage.ESTIMATED, Stage.ESTIMATED]
    [caution] = load_outlook().cautions
    assert "typed estimate" in caution
    booked(offered, 1, 28, "placement=top")
    assert Stage.ESTIMATED.allows in admin_client.get("/admin/").text


@pytest.mark.parametrize("real", [1440, 4800, 12_000])
def test_the_tag_corrects_an_estimate(real):
    save_estimate([placement()], 6000)
    for on in range(4):
        count(real, on)
    with later(4):
        assert 0.6 * 28 * real < available(1, 28) <= 28 * real
        assert stages() == [Stage.SHORT]


def test_a_few_test_pages_leave_an_estimate_standing():
    save_estimate([placement()], 6000)
    before = available(2, 20)
    count(48)
    with later(1):
        assert available(1, 19) == pytest.approx(before, rel=0.05)
        assert stages() == [Stage.ESTIMATED]


def test_an_estimate_is_replaced_by_the_next_and_by_an_import_and_never_exported():
    save_estimate([placement()], 6000)
    with later(3):
        save_estimate([placement()], 500)
        assert list(Traffic.objects.values_list("pageviews", flat=True)) == [500] * 7
        assert len(list(traffic_rows())) == 1
    history(900, range(-40, -20))
    assert set(Traffic.objects.values_list("source", flat=True)) == {"imported"}
    with pytest.raises(Refusal, match="has a history"):
        save_estimate([placement()], 500)


def test_zero_removes_an_estimate():
    save_estimate([placement()], 6000)
    save_estimate([placement()], 0)
    assert (stages(), available_on(placement())) == ([Stage.NOTHING], 0)


def test_the_stages_of_a_site_that_only_pastes_the_tag():
    count(2400)
    assert (stages(), available_on(placement())) == ([Stage.COUNTING], 0)
    with later(1):
        assert stages() == [Stage.SHORT]
        assert 0 < available_on(placement()) < 28 * 2400
    for on in range(1, 14):
        count(2400, on)
    with later(14):
        assert stages() == [Stage.HISTORY]
        with pytest.raises(Refusal, match="has a history"):
            save_estimate([placement()], 500)
        traffic(100, range(5))
        assert (stages(), available_on(placement()) > 0) == ([Stage.OWN], True)


@pytest.mark.parametrize("views", ["", "lots", "-5", "2bn", "9" * 30])
def test_a_bad_figure_is_refused_beside_its_field(admin_client, views):
    response = admin_client.post(START, {"views": views, "placements": placement().pk})
    assert list(response.context["form"].errors) == ["views"]
    assert not Traffic.objects.exists()


def test_sellers_read_the_page_and_cannot_type(client):
    client.force_login(staff(SALES))
    assert "Add a placement first" in client.get(START).text
    posted = {"views": "100", "placements": placement().pk}
    assert "Save the estimate" not in client.get(START).text
    assert client.post(START, posted).status_code == 403


@pytest.mark.parametrize("age", [600, 4000])
@pytest.mark.parametrize("typed", [True, False])
def test_an_old_export_of_a_larger_site_holds_back_neither_an_estimate_nor_the_tag(age, typed):
    history(2_000_000, range(-age - 60, -age))
    assert (stages(), first_steps()[1].done) == ([Stage.NOTHING], False)
    if typed:
        save_estimate([placement()], 6000)
        history(2_000_000, range(-age - 60, -age))
        assert 0.5 * 28 * 6000 < available(1, 28) < 28 * 6000
    for on in range(4):
        count(4800, on)
    with later(4):
        assert 0.5 * 28 * 4800 < available(1, 28) <= 28 * 4800
        assert stages() == [Stage.SHORT]
