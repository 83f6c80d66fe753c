from html import unescape

from campaigns.models import Creative
from serving.decision.banners import Banner

CLICK = "https://ads.example/click/t"


def html(**fields):
    ad = Creative(**{"pk": 1, "click_url": "https://example.com"} | fields)
    return Banner.of(ad).html("https://ads.example", CLICK)


def test_text_stays_text():
    markup = html(kind="text", text='<b onclick="x">\0\1 & %%CLICK_URL%%')
    assert markup.endswith(">&lt;b onclick=&quot;x&quot;&gt; &amp; %%CLICK_URL%%</a>")
    assert markup.count(CLICK) == 1


def test_an_uploaded_image_gets_a_full_address_and_its_size():
    markup = html(kind="image", image="creatives/a.png", text='A "b"', width=300, height=250)
    assert (
        '<img src="https://ads.example/media/creatives/a.png" alt="A &quot;b&quot;" '
        'width="300" height="250"'
    ) in markup


def test_an_image_comes_from_the_storage_in_use(settings):
    backend = "django.core.files.storage.InMemoryStorage"
    bucket = {"BACKEND": backend, "OPTIONS": {"base_url": "https://cdn.example/"}}
    settings.STORAGES = settings.STORAGES | {"default": bucket}
    assert 'src="https://cdn.example/creatives/a.png"' in html(image="creatives/a.png")


def test_html_stays_in_its_frame_and_gets_the_click_address():
    markup = html(kind="html", html='"></iframe><a href="%%CLICK_URL%%">', width=1, height=1)
    assert markup.count("<") == 2
    assert f'<a href="{CLICK}?">' in unescape(markup)
