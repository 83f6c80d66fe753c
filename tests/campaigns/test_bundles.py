import stat
from random import Random
from zipfile import ZipInfo

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from campaigns import bundles
from campaigns.ads import prepare_ad
from campaigns.errors import Refusal
from campaigns.models import Creative
from tests.ads import OFFER, SIZE_TAG, bundle_ad, zipped

pytestmark = pytest.mark.django_db

PAGE = {"index.html": SIZE_TAG}


def link_to(target):
    member = ZipInfo("logo.png")
    member.external_attr = (stat.S_IFLNK | 0o777) << 16
    return {member: target}


@pytest.mark.parametrize(
    ("files", "entry"),
    [
        ({"index.html": SIZE_TAG, "backup.html": ""}, "index.html"),
        (
            {"ad/": "", "ad/300.HTM": SIZE_TAG, "__MACOSX/ad/._300.HTM": "", "ad/a/b.html": ""},
            "ad/300.HTM",
        ),
        (
            {"ad\\index.html": "<META content='height=250, width=300' NAME=ad.size>"},
            "ad/index.html",
        ),
        ({"./index.html": SIZE_TAG.encode("utf-16")}, "index.html"),
    ],
)
def test_a_bundle_gives_its_page_and_its_size(files, entry):
    ad = bundle_ad(files, width=728, height=90)
    prepare_ad(ad)
    assert (ad.opened_bundle().entry, ad.size) == (entry, (300, 250))


def test_a_page_in_an_old_encoding_keeps_its_letters():
    page = '<meta charset="windows-1251">Ботинки'
    assert bundle_ad({"index.html": page.encode("cp1251")}).markup == page


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (lambda: PAGE | {"../run.js": ""}, "points outside"),
        (lambda: PAGE | {"a\\..\\..\\run.js": ""}, "points outside"),
        (lambda: PAGE | {"/run.js": ""}, "points outside"),
        (lambda: PAGE | link_to("../secret"), "points outside"),
        (lambda: PAGE | {f"{n}.js": "" for n in range(bundles.MAX_FILES)}, "at most 200 files"),
        (lambda: PAGE | {"a.js": bytes(bundles.MAX_UNPACKED_BYTES)}, "limit is 15 MB"),
        (lambda: PAGE | {"a.js": Random(1).randbytes(bundles.MAX_BYTES)}, "limit is 3 MB"),
        (lambda: {"index.html": SIZE_TAG + " " * bundles.MAX_PAGE_BYTES}, "has over 1 MB"),
        (lambda: {"300x250.zip": ""}, "no HTML page"),
        (lambda: {"a/index.html": "", "b/index.html": ""}, "could start from"),
        (lambda: {"index.html": "<p>Boots"}, "add an ad.size meta tag"),
        (lambda: {"index.html": SIZE_TAG.replace("300", "0")}, "add an ad.size meta tag"),
    ],
)
def test_bad_bundles(files, message):
    with pytest.raises(Refusal, match=message):
        prepare_ad(bundle_ad(files()))


def test_a_damaged_bundle_is_refused_or_whole():
    files = PAGE | {"main.js": "draw();" * 50}
    whole, rng = zipped(files).read(), Random(2)
    understated = whole.replace((350).to_bytes(4, "little"), (35).to_bytes(4, "little"))
    flipped = [whole[:n] + rng.randbytes(1) + whole[n + 1 :] for n in range(len(whole))]
    for content in [whole[:-30], understated, *flipped]:
        try:
            bundle = bundles.uploaded_bundle(SimpleUploadedFile("a.zip", content))
        except Refusal:
            continue
        assert content in flipped
        assert bundle.read("main.js") in (files["main.js"].encode(), None)


def test_without_a_destination_the_click_tag_gives_one():
    files = PAGE | {"main.js": f"var clickTag = '{OFFER}';"}
    assert bundle_ad(files, click_url="").links.destination == OFFER
    with pytest.raises(Refusal, match="would lead nowhere"):
        prepare_ad(bundle_ad(PAGE | {"main.js": "open(clickTag)"}, click_url=""))
    with pytest.raises(Refusal, match="Upload the ad's ZIP file"):
        prepare_ad(Creative(kind="bundle"))
