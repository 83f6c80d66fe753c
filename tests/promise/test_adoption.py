"""A value that pages have sent all along is listed, and its traffic leaves `other`."""

import pytest

from campaigns.models import Attribute
from campaigns.vocabulary import Vocabulary
from inventory.models import Traffic, UnknownValue
from serving.events.unknown import adopt_unknown
from tests import factories as make
from tests.promise.loop import Pages

pytestmark = pytest.mark.slow

UNKNOWN = "/admin/serving/unknownvalue/"
VIEWS = {"news": 200, "travel": 240, "food": 120, "other": 40}
PAGES = [Pages(views, [{"section": section}]) for section, views in VIEWS.items()]


@pytest.fixture(params=[Traffic.Source.IMPORTED, Traffic.Source.FORECAST])
def _site(request, loop):
    days = range(-70, 0) if request.param == Traffic.Source.IMPORTED else range(20)
    make.traffic({"section=news": 200, "section=other": 400}, days, request.param)
    loop.run(*PAGES, days=1, step=1440)


def a_day(targeting=""):
    return make.available(2, 11, targeting) / 10


def sections():
    return Vocabulary.load().values["section"]


@pytest.mark.usefixtures("_site")
def test_the_forecast_moves_each_value_out_of_other(loop):
    whole = a_day()
    for value in "travel", "food":
        adopt_unknown(UnknownValue.objects.filter(value=value))
        loop.run(*PAGES, days=1, step=1440)

    for section, views in VIEWS.items():
        assert 0.8 * views < a_day(f"section={section}") <= 1.02 * views
    assert a_day() == pytest.approx(whole, rel=0.05)


@pytest.mark.usefixtures("_site")
def test_an_adoption_that_breaks_a_contract_is_refused_until_accepted(admin_client):
    relying = make.booked(2500, 1, 10, "section=other")
    post = {"attribute": "section", "action": "adopt", "value": ["travel"]}

    refused = admin_client.post(UNKNOWN, post)
    ((contract, short),) = refused.context["shortfalls"]
    assert (contract, sections()) == (relying, ("news", "other"))
    assert 900 <= short < 1100

    admin_client.post(UNKNOWN, dict(refused.context["posted"], accept_shortfall="on"))
    assert "travel" in sections()


@pytest.mark.usefixtures("_site")
def test_a_value_typed_into_its_attribute_gets_the_same_check(admin_client):
    make.booked(2500, 1, 10, "section=other")
    url = f"/admin/campaigns/attribute/{Attribute.objects.get().pk}/change/"

    assert admin_client.post(url, {"values": "news\ntravel"}).context["shortfalls"]
    assert "travel" not in sections()
    admin_client.post(url, {"values": "news\ntravel", "accept_shortfall": "on"})
    assert "travel" in sections()


@pytest.mark.usefixtures("_site")
def test_a_contract_that_can_follow_the_traffic_stands_in_no_way():
    make.booked(3200, 1, 10, "section!=news")
    adopt_unknown(UnknownValue.objects.filter(attribute="section"))
    assert sections() == ("food", "news", "travel", "other")
