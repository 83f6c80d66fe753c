"""Unsaved HTML ads and bundles."""

from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.files.uploadedfile import SimpleUploadedFile

from campaigns.models import Creative

SIZE_TAG = '<meta name="ad.size" content="width=300,height=250">'
OFFER = "https://example.com/offer"


def html_ad(html, **fields):
    usual = {"kind": "html", "width": 300, "height": 250, "click_url": OFFER}
    return Creative(html=html, **usual | fields)


def zipped(files, name="boots.zip"):
    """An upload of `files`, which are contents by their paths."""
    content = BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for path, text in files.items():
            archive.writestr(path, text)
    return SimpleUploadedFile(name, content.getvalue())


def bundle_ad(files, **fields):
    return Creative(kind="bundle", bundle=zipped(files), **{"click_url": OFFER} | fields)
