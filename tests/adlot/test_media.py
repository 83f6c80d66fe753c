import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage


@pytest.fixture(autouse=True)
def stored(settings):
    """In a storage that has no file system behind it."""
    backend = {"BACKEND": "django.core.files.storage.InMemoryStorage"}
    settings.STORAGES = settings.STORAGES | {"default": backend}
    for name in ("creatives/a.png", "creatives/a.html", "uploads/a.png"):
        default_storage.save(name, ContentFile(b"content"))


def test_a_creative_is_served_to_anyone_and_cached(client):
    response = client.get("/media/creatives/a.png")

    assert (response.content, response["Content-Type"]) == (b"content", "image/png")
    assert "immutable" in response["Cache-Control"]
    assert not response.cookies


@pytest.mark.parametrize(
    "name",
    ["creatives/b.png", "creatives/a.html", "uploads/a.png", "creatives/../uploads/a.png", ""],
)
def test_nothing_else_is(client, name):
    assert client.get(f"/media/{name}").status_code == 404
