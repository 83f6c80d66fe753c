import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from campaigns.models import Creative
from tests.ads import OFFER, SIZE_TAG, zipped
from tests.desk.api.clients import outcome
from tests.factories import booked, day, placement


@pytest.fixture
def upload(api, order):
    placement(width=300, height=250)
    contract = booked(creatives=[])

    def post(size=(300, 250), name="banner.png", content=None):
        file = io.BytesIO()
        Image.new("RGB", size).save(file, "PNG")
        image = SimpleUploadedFile(name, content or file.getvalue())
        body = {"contract": contract.pk, "image": image, "click_url": "https://example.com/"}
        return api.post("creatives/", body, format="multipart")

    return post


def test_a_bundle_is_uploaded_read_back_and_warned_about(api, order):
    placement(width=728, height=90)
    sent = {"contract": booked().pk, "click_url": OFFER, "weight": 2, "end": day(3)}
    sent["bundle"] = zipped({"index.html": f"{SIZE_TAG}<a href='%%CLICK_URL%%'>"})
    creative = api.post("creatives/", sent, format="multipart").json()
    assert (creative["kind"], creative["width"], creative["weight"]) == ("bundle", 300, 2)
    assert creative["warnings"] == [
        "It is 300 × 250, which fits none of its placements. They take 728 × 90."
    ]
    assert api.put(f"creatives/{creative['id']}/", creative).json() == creative


def test_an_upload_sets_the_size_and_survives_being_sent_back(api, client, upload):
    creative = upload().json()
    assert (creative["width"], creative["height"], creative["active"]) == (300, 250, True)
    assert client.get(creative["image"])["Content-Type"] == "image/png"
    path = f"creatives/{creative['id']}/"
    assert api.put(path, creative | {"name": "Blue"}).json() == creative | {"name": "Blue"}
    remote = api.patch(path, {"image": None, "image_url": "https://example.com/a.png"})
    assert remote.json()["image"] is None


def test_bad_uploads_are_refused(upload):
    assert "not a readable" in upload(content=b"<svg onload=alert(1)>").json()["detail"]
    assert "is a PNG" in upload(name="banner.html").json()["detail"]
    assert "the limit is 2 MB" in upload(content=b"x" * 3 * 2**20).json()["detail"]
    assert outcome(upload(content=b"x" * 5 * 2**20)) == (413, "too_large")
    assert "728 × 90" in upload(size=(728, 90)).json()["detail"]
    assert not Creative.objects.exists()


def test_a_creative_keeps_its_contract_a_web_address_and_its_counts(api, sales):
    path = f"creatives/{sales.tea.creatives.get().pk}/"
    for change in {"contract": sales.boots.pk}, {"click_url": "javascript:alert(1)"}:
        assert api.patch(path, change).json()["errors"].keys() == change.keys()
    assert outcome(api.delete(path)) == (409, "in_use")
    assert api.patch(path, {"active": False}).status_code == 200
    assert api.get("creatives/", {"active": "false"}).json()["count"] == 1
