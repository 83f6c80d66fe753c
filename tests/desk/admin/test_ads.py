import pytest

from campaigns.models import Creative, HouseAd
from tests.desk.admin.posts import errors, png, shown, upload, url_of
from tests.factories import booked, deliver, placement, text_ad, traffic

pytestmark = pytest.mark.django_db

ADD = "/admin/campaigns/creative/add/"


@pytest.fixture
def sold():
    """It needs both placements."""
    placement("top", width=728, height=90)
    placement("side", width=300, height=250)
    traffic({"placement=top": 100, "placement=side": 100})
    return booked(1500, creatives=[])


def test_a_size_that_leaves_the_contract_short_is_refused_and_the_upload_kept(admin_client, sold):
    response = admin_client.post(ADD, {"contract": sold.pk, "image": upload(), "active": "on"})
    assert "Only 1,000 impressions are left" in errors(response)["__all__"]
    page = shown(response)
    del page["active"]
    admin_client.post(ADD, page)
    assert Creative.objects.get().image.read() == png()


def test_a_creative_stays_with_its_contract(admin_client, sold):
    other = booked(10)
    creative = other.creatives.get()
    admin_client.post(url_of(creative), {"contract": sold.pk, "text": "Moved?", "active": "on"})
    assert Creative.objects.values_list("contract", "text").get() == (other.pk, "Moved?")


def test_an_address_replaces_an_uploaded_image(admin_client, sold):
    creative = booked(10, creatives=[text_ad(kind="image", image=upload())]).creatives.get()
    page = shown(admin_client.get(url_of(creative))) | {"image_url": "https://example.com/a.png"}
    admin_client.post(url_of(creative), page)
    assert not Creative.objects.get().image


def test_a_creative_that_was_shown_cannot_be_deleted(admin_client, sold):
    creative = booked(10).creatives.get()
    deliver(creative.contract, 1, creative=creative)
    response = admin_client.post(url_of(creative, "delete"), {"post": "yes"})
    assert "Switch it off instead" in response.text


def test_a_house_ad_takes_its_images_size_and_its_placements(admin_client):
    top = placement("top")
    page = {"image": upload(728, 90), "placements": [top.pk], "active": "on"}
    admin_client.post("/admin/campaigns/housead/add/", page)
    ad = HouseAd.objects.get()
    assert (ad.size, list(ad.placements.all())) == ((728, 90), [top])
