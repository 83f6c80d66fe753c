import pytest

from campaigns.models import Attribute
from campaigns.vocabulary import Vocabulary, adopt
from tests.desk.admin.posts import errors, url_of
from tests.factories import booked

pytestmark = pytest.mark.usefixtures("sections")

ADD = "/admin/campaigns/attribute/add/"


def test_names_and_values_are_respelled(admin_client):
    admin_client.post(ADD, {"name": "Device Type", "values": "Phone\r\n\r\n phone \r\nSmart TV"})
    assert Vocabulary.load().values["device_type"] == ("phone", "smart tv", "other")


@pytest.mark.parametrize("name", ["weekday", "Section", "!!"])
def test_a_name_that_cannot_be_used_is_refused(admin_client, name):
    assert list(errors(admin_client.post(ADD, {"name": name}))) == ["name"]


def test_only_an_unused_value_can_be_removed(admin_client):
    url = url_of(adopt("section", ["food", "travel"]))
    booked(targeting="section!=food", name="Spring")
    response = admin_client.post(url, {"values": "news\nsports"})
    assert "“Spring” targets section “food”" in errors(response)["values"]
    assert "has traffic" in errors(admin_client.post(url, {"values": "food\nnews"}))["values"]
    admin_client.post(url, {"values": "food\nnews\nsports"})
    assert Vocabulary.load().values["section"] == ("food", "news", "sports", "other")


def test_only_an_unused_attribute_can_be_deleted(admin_client):
    for attribute in adopt("section"), adopt("device", ["phone"]):
        admin_client.post(url_of(attribute, "delete"), {"post": "yes"})
    assert Attribute.objects.get().name == "section"
