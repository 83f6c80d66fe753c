from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from campaigns.ads import prepare_ad
from campaigns.errors import Refusal
from campaigns.images import MAX_BYTES
from campaigns.models import Creative
from tests.factories import text_ad

pytestmark = pytest.mark.django_db


def png(width, height):
    buffer = BytesIO()
    Image.new("1", (width, height)).save(buffer, "PNG")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("given", "size"),
    [
        ({}, (600, 500)),
        ({"width": 300, "height": 250}, (300, 250)),
        ({"width": 728, "height": 90}, (600, 500)),
    ],
)
def test_an_upload_brings_its_size_unless_it_is_a_sharper_copy(given, size):
    ad = Creative(image=SimpleUploadedFile("banner.png", png(600, 500)), **given)
    prepare_ad(ad)
    assert ad.size == size


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("banner.png", lambda: b"<svg onload='alert(1)'/>", "not a readable"),
        ("banner.png", lambda: png(300, 250)[:-20], "not a readable"),
        ("banner.html", lambda: png(300, 250), "End its name in .png"),
        ("banner.png", lambda: png(4001, 10), "limit is 4,000 a side"),
        ("banner.png", lambda: png(1, 1) + bytes(MAX_BYTES), "limit is 2 MB"),
    ],
)
def test_bad_uploads(name, content, message):
    with pytest.raises(Refusal, match=message):
        prepare_ad(Creative(image=SimpleUploadedFile(name, content())))


@pytest.mark.parametrize(
    "address", ["javascript:alert(1)", "ftp://example.com", "https://example.com/\r\nX: y"]
)
def test_destinations_are_web_addresses(address):
    with pytest.raises(Refusal, match="starts with http"):
        prepare_ad(text_ad(click_url=address))
