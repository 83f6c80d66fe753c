from datetime import date
from io import BytesIO
from random import Random

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import ExifTags, Image

from campaigns.ads import prepare_ad
from campaigns.errors import Refusal
from campaigns.images import MAX_BYTES
from campaigns.models import Creative
from tests.ads import html_ad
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


def picture(kind, frames=1, **options):
    noise = [Image.frombytes("L", (60, 40), Random(n).randbytes(2400)) for n in range(frames)]
    buffer = BytesIO()
    noise[0].save(buffer, kind, save_all=frames > 1, append_images=noise[1:], **options)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("jpeg", {}),
        ("jpeg", {"progressive": True}),
        ("gif", {}),
        ("gif", {"frames": 3}),
        ("png", {"frames": 3}),
        ("webp", {"frames": 3}),
    ],
)
def test_an_image_that_is_cut_short_is_refused(kind, options):
    whole = picture(kind, **options)
    prepare_ad(Creative(image=SimpleUploadedFile(f"a.{kind}", whole + b"\0\0")))
    for length in [*range(20, len(whole) - 20, 331), len(whole) - 20]:
        with pytest.raises(Refusal, match=r"cut short|not a readable"):
            prepare_ad(Creative(image=SimpleUploadedFile(f"a.{kind}", whole[:length])))


def test_a_gif_that_ends_between_two_frames_is_refused():
    with pytest.raises(Refusal, match="cut short"):
        prepare_ad(Creative(image=SimpleUploadedFile("a.gif", picture("gif", frames=2)[:-1])))


@pytest.mark.parametrize(("orientation", "size"), [(3, (60, 40)), (6, (40, 60)), (8, (40, 60))])
def test_a_photo_has_the_size_at_which_it_shows(orientation, size):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    ad = Creative(image=SimpleUploadedFile("a.jpg", picture("jpeg", exif=exif)))
    prepare_ad(ad)
    assert ad.size == size


@pytest.mark.parametrize(
    "html", ['<a href="%%CLICK_URL%%">', '<a href="%%DEST_URL%%">', "<p onclick='open(clickTag)'>"]
)
def test_clicks_that_would_lead_nowhere_are_refused_unless_the_ad_is_off(html):
    with pytest.raises(Refusal, match="would lead nowhere"):
        prepare_ad(html_ad(html, click_url=""))
    prepare_ad(html_ad(html, click_url="", active=False))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"weight": 0}, "from 1 to 1,000"),
        ({"start": date(2027, 5, 2), "end": date(2027, 5, 1)}, "before"),
        ({"pixels": "https://example.net/a\njavascript:go()"}, "starts with http"),
        ({"pixels": "https://example.net/a\n" * 11}, "at most 10 pixels"),
    ],
)
def test_bad_days_weights_and_pixels(fields, message):
    with pytest.raises(Refusal, match=message):
        prepare_ad(text_ad(**fields))
