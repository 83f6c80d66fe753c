import pytest

from adlot.demo.home import isolate
from adlot.demo.preparation import prepare
from campaigns.errors import Refusal


def test_the_demo_gets_its_own_home_and_no_real_service(tmp_path):
    variables = {
        "ADLOT_HOME": str(tmp_path),
        "ADLOT_TIME_ZONE": "Asia/Kolkata",
        "ADLOT_LOG_LEVEL": "info",
        "PATH": "/bin",
    }
    real = ["DATABASE_URL", "REDIS_URL", "ADLOT_STORAGE", "ADLOT_MAIL_URL", "ADLOT_SECRET_KEY"]
    environment = variables | dict.fromkeys(real, "real")

    isolate(environment)

    assert environment == variables | {"ADLOT_HOME": str(tmp_path / "demo")}


def test_a_folder_that_is_not_the_demos_is_never_erased(tmp_path, settings):
    settings.ADLOT_HOME = tmp_path
    (tmp_path / "adlot.sqlite3").write_text("real")

    with pytest.raises(Refusal, match="something other than the demo"):
        prepare(fresh=True)

    assert [path.read_text() for path in tmp_path.iterdir()] == ["real"]


def test_a_real_site_has_no_sample_page(client):
    assert client.get("/demo/").status_code == 404
