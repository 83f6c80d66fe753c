import pytest

from tests.factories import traffic


@pytest.fixture
def sections(db):
    """600 page views a day on sports and 400 on news, for two months."""
    traffic({"section=sports": 600, "section=news": 400}, range(0, 61))


@pytest.fixture(autouse=True)
def _own_media(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
