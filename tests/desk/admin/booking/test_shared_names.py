import pytest

from campaigns.errors import Refusal
from campaigns.models import Advertiser, Contract
from tests.desk.admin.posts import ADD, errors, terms
from tests.factories import booked

pytestmark = pytest.mark.usefixtures("sections")


def test_a_name_is_taken_for_its_own_advertiser_only(admin_client):
    booked(name="Spring")
    assert admin_client.post(ADD, terms(new_advertiser="Brew")).status_code == 302
    again = admin_client.post(ADD, terms(name="SPRING", new_advertiser="brew"))
    assert list(errors(again)) == ["name"]
    with pytest.raises(Refusal, match="of this advertiser"):
        booked(name="spring")
    assert Contract.objects.count() == 2


@pytest.mark.parametrize("page", ["campaigns/creative/add", "reports/report"])
def test_lists_to_choose_from_tell_namesakes_apart(admin_client, page):
    booked(name="Autumn"), booked(name="Spring")
    booked(name="Spring", advertiser=Advertiser.objects.create(name="Brew"))
    text = admin_client.get(f"/admin/{page}/").text
    for label in ("Autumn", "Spring (Brew)", "Spring (Example Ltd)"):
        assert f">{label}</option>" in text
