import pytest
from django.contrib.contenttypes.models import ContentType


@pytest.fixture
def home(settings, tmp_path, transactional_db):
    """A home for this test alone. The database is the test database."""
    settings.ADLOT_HOME, settings.MEDIA_ROOT = tmp_path / "home", tmp_path / "home/media"
    settings.ADLOT_HOME.mkdir()
    yield settings.ADLOT_HOME
    ContentType.objects.clear_cache()
