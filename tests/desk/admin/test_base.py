import pytest
from django.db import IntegrityError

from campaigns.models import Advertiser, Attribute, Constraint, Creative, HouseAd, Placement
from inventory.models import Adjustment
from tests.desk.admin.posts import errors, shown, url_of
from tests.factories import booked, day

pytestmark = pytest.mark.usefixtures("sections")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "field", "first", "second"),
    [
        (Advertiser, "contact", "Front desk", "Accounts"),
        (Adjustment, "reason", "Cup final", "Election"),
        (Attribute, "values", "food\nnews\nsports", "news\nsports\ntravel"),
        (Constraint, "name", "One", "Two"),
        (Creative, "text", "One", "Two"),
        (HouseAd, "text", "One", "Two"),
        (Placement, "slots", "2", "3"),
    ],
)
def test_the_second_of_two_open_forms_is_refused(admin_client, model, field, first, second):
    booked(10)
    Adjustment.objects.create(reason="Event", start=day(1), end=day(2), factor=2)
    Constraint.objects.create(name="News", targeting="section=news")
    HouseAd.objects.create(kind="text", text="Subscribe")
    url = url_of(model.objects.get())
    page = shown(admin_client.get(url))
    assert admin_client.post(url, page | {field: first}).status_code == 302

    response = admin_client.post(url, page | {field: second})
    assert "was changed while you were editing" in errors(response)["__all__"]
    assert shown(response)[field] == second
    assert admin_client.post(url, shown(response)).status_code == 200
    assert shown(admin_client.get(url))[field] == first


def test_a_name_that_is_taken_is_refused_beside_it(admin_client):
    Advertiser.objects.create(name="Example Ltd")
    response = admin_client.post("/admin/campaigns/advertiser/add/", {"name": "example  LTD"})
    assert list(errors(response)) == ["name"]


def test_a_clash_in_the_database_comes_back_as_the_form(admin_client, monkeypatch):
    def clash(*_):
        raise IntegrityError

    monkeypatch.setattr(Advertiser, "save", clash)
    response = admin_client.post("/admin/campaigns/advertiser/add/", {"name": "New"})
    assert "at the same moment" in errors(response)["__all__"]


def test_the_history_says_who_changed_what(admin_client):
    advertiser = Advertiser.objects.create(name="Before")
    admin_client.post(url_of(advertiser), {"name": "After"})
    text = admin_client.get(url_of(advertiser, "history")).text
    assert "<del>Before</del> → After" in text
    assert "<td>admin</td>" in text


@pytest.mark.parametrize("pk", ["spring", "1.5", "9" * 5000], ids=["word", "fraction", "huge"])
def test_the_history_of_what_is_no_id_is_not_found(admin_client, pk):
    assert admin_client.get(f"/admin/campaigns/contract/{pk}/history/").status_code == 404
