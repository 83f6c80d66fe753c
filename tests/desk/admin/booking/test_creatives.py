import pytest
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile

from campaigns.models import Contract, Creative
from desk.roles import VIEWER
from inventory.booking.lifecycle import remove_creative, save_creative
from tests.ads import SIZE_TAG, zipped
from tests.desk.admin.posts import ADD, errors, new_creative, png, shown, terms, upload, url_of
from tests.desk.staff import staff
from tests.factories import booked, deliver, placement, text_ad

pytestmark = pytest.mark.usefixtures("sections")


def test_an_upload_is_booked_with_its_contract_and_gives_its_size(admin_client):
    admin_client.post(ADD, terms() | new_creative(kind="image", image=upload(728, 90)))
    assert Contract.objects.get().creatives.get().size == (728, 90)


def test_the_blank_row_is_not_a_creative(admin_client):
    page = shown(admin_client.get(ADD)) | terms() | {"creatives-0-kind": "html"}
    assert admin_client.post(ADD, page).status_code == 302
    assert not Creative.objects.exists()


def test_an_upload_outlives_refusals(admin_client):
    page = terms(impressions="1m") | new_creative(kind="image", image=upload())
    for _ in range(2):
        response = admin_client.post(ADD, page)
        assert list(errors(response)) == ["impressions"]
        page = shown(response)
    admin_client.post(ADD, page | {"impressions": "1k"})
    creative = Creative.objects.get()
    assert (creative.image.read(), creative.size) == (png(), (300, 250))
    assert "kept" not in creative.image.name


def test_a_bundle_outlives_a_refusal_and_is_named_for_its_file(admin_client):
    row = new_creative(kind="bundle", bundle=zipped({"index.html": SIZE_TAG}, "Boots v2.zip"))
    page = shown(admin_client.post(ADD, terms(impressions="1m") | row))
    admin_client.post(ADD, page | {"impressions": "1k"})
    creative = Creative.objects.get()
    assert (creative.name, creative.size, creative.markup) == ("Boots v2", (300, 250), SIZE_TAG)


def test_a_creative_that_fits_no_placement_is_flagged_when_saved_and_in_the_list(admin_client):
    placement(width=300, height=250)
    sold = booked()
    page = {"contract": sold.pk, "image": upload(728, 90), "active": "on"}
    response = admin_client.post("/admin/campaigns/creative/add/", page, follow=True)
    assert "“banner”: It is 728 × 90, which fits none of its placements" in response.text
    assert response.text.count("Fits no placement") == 1


def test_only_those_who_edit_ads_can_have_one_previewed(client):
    client.force_login(staff(VIEWER))
    assert client.post("/admin/campaigns/creative/preview/", {"kind": "html"}).status_code == 403


def test_a_copy_gets_its_own_image(admin_client):
    first = booked(creatives=[text_ad(kind="image", image=upload())])
    admin_client.post(ADD, shown(admin_client.get(ADD, {"copy": first.pk})))
    old, new = Creative.objects.all()
    assert (new.image.read(), new.contract.start) == (png(), first.start)
    assert new.image.name != old.image.name


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"click_url": "javascript:alert(1)"}, "starts with http"),
        ({"text": ""}, "needs its text"),
        ({"kind": "image", "image": SimpleUploadedFile("a.png", b"<svg/>")}, "not a readable"),
        ({"kind": "image", "kept_image": "creatives/other.png"}, "Upload it again"),
        ({"kind": "html", "html": "<b>Hi</b>"}, "needs a width and height"),
        ({"width": 5, "height": 5}, "takes a creative of 5 × 5"),
    ],
)
def test_a_bad_creative_books_nothing(admin_client, fields, message):
    placement(width=300, height=250)
    response = admin_client.post(ADD, terms() | new_creative(**fields))
    assert message in response.text
    assert not Contract.objects.exists()


@pytest.mark.parametrize("count", ["x", "2"])
def test_a_wrong_count_of_stored_rows_is_refused(admin_client, count):
    page = terms() | {"creatives-TOTAL_FORMS": "2", "creatives-INITIAL_FORMS": count}
    assert admin_client.post(ADD, page).context["refused"]
    assert not Contract.objects.exists()


def test_creatives_are_edited_and_removed_on_the_page(admin_client):
    url = url_of(booked(creatives=[text_ad(), text_ad()]))
    changes = {"creatives-0-text": "New words", "creatives-1-DELETE": "on"}
    admin_client.post(url, shown(admin_client.get(url)) | changes)
    assert Creative.objects.get().text == "New words"


def test_a_creative_that_was_shown_stays(admin_client):
    contract = booked()
    deliver(contract, 5, creative=contract.creatives.get())
    page = shown(admin_client.get(url_of(contract))) | {"creatives-0-DELETE": "on"}
    assert "Switch it off" in errors(admin_client.post(url_of(contract), page))["__all__"]


def test_a_stale_page_does_not_undo_an_edit_of_a_creative(admin_client):
    contract = booked()
    page = shown(admin_client.get(url_of(contract)))
    creative = contract.creatives.get()
    creative.text = "Newer"
    save_creative(creative)
    assert "was changed" in errors(admin_client.post(url_of(contract), page))["__all__"]
    assert Creative.objects.get().text == "Newer"


def test_a_stale_page_does_not_bring_a_deleted_creative_back(admin_client):
    contract = booked()
    page = shown(admin_client.get(url_of(contract)))
    remove_creative(contract.creatives.get())
    response = admin_client.post(url_of(contract), page)
    assert "deleted while you were editing" in response.text
    page = shown(response) | {"creatives-0-DELETE": "on"}
    assert admin_client.post(url_of(contract), page).status_code == 302
    assert not Creative.objects.exists()


def test_another_contracts_creative_is_out_of_reach(admin_client):
    own, other = booked(), booked()
    page = shown(admin_client.get(url_of(own)))
    page |= {"creatives-0-id": other.creatives.get().pk, "creatives-0-text": "Mine now"}
    admin_client.post(url_of(own), page)
    assert other.creatives.get().text == "Try it today"


def test_booking_gives_no_right_to_add_creatives_or_advertisers(client, django_user_model):
    user = django_user_model.objects.create_user("junior", is_staff=True)
    user.user_permissions.add(Permission.objects.get(codename="add_contract"))
    client.force_login(user)
    assert "cannot add creatives" in errors(client.post(ADD, terms() | new_creative()))["__all__"]
    assert list(errors(client.post(ADD, terms(new_advertiser="New")))) == ["new_advertiser"]
