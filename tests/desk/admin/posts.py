"""Posting the admin's forms as a browser would, and reading what comes back."""

from html.parser import HTMLParser
from io import BytesIO

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image

from campaigns.models import Advertiser
from tests.factories import day

ADD = "/admin/campaigns/contract/add/"


def url_of(row, view="change"):
    return reverse(f"admin:{row._meta.app_label}_{row._meta.model_name}_{view}", args=[row.pk])


def terms(**fields):
    """The least that books a contract."""
    advertiser = Advertiser.objects.get_or_create(name="Example Ltd")[0]
    usual = {"name": "Spring", "start": day(1), "end": day(10), "impressions": "1000"}
    return {"advertiser": advertiser.pk, **usual, **fields}


def new_creative(**fields):
    usual = {"kind": "text", "text": "Try it", "click_url": "https://example.com/", "active": "on"}
    row = {f"creatives-0-{name}": value for name, value in (usual | fields).items()}
    return {"creatives-TOTAL_FORMS": 1, "creatives-INITIAL_FORMS": 0, **row}


def png(width=300, height=250):
    content = BytesIO()
    Image.new("RGB", (width, height), "teal").save(content, "PNG")
    return content.getvalue()


def upload(width=300, height=250):
    return SimpleUploadedFile("banner.png", png(width, height))


def errors(response):
    assert response.status_code == 200
    context = response.context
    form = context["adminform"].form if "adminform" in context else context["form"]
    return {field: " ".join(messages) for field, messages in form.errors.items()}


def shown(response):
    """What a browser would post from the page's main form, untouched."""
    reader = _FormReader()
    reader.feed(response.content.decode())
    return {name: values[0] if len(values) == 1 else values for name, values in reader.data.items()}


class _FormReader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.data, self._reading, self._select, self._textarea = {}, False, None, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name = attrs.get("name") or ""
        if tag == "form":
            self._reading = (attrs.get("id") or "").endswith("_form")
        elif not self._reading or "__prefix__" in name:
            self._select = None
        elif tag == "input" and attrs.get("type") in ("checkbox", "radio"):
            if "checked" in attrs:
                self.data.setdefault(name, []).append(attrs.get("value", "on"))
        elif tag == "input" and attrs.get("type") != "file":
            self.data.setdefault(name, []).append(attrs.get("value") or "")
        elif tag == "select":
            self._select = self.data.setdefault(name, [])
            self._select.append(None)
        elif tag == "option" and self._select and ("selected" in attrs or self._select[-1] is None):
            self._select[-1] = attrs["value"]
        elif tag == "textarea":
            self._textarea = self.data[name] = [""]

    def handle_data(self, data):
        if self._textarea:
            self._textarea[0] += data.removeprefix("\n")

    def handle_endtag(self, tag):
        self._textarea = None
        if tag == "form":
            self._reading = False
