import pytest

from adlot import cli
from desk.roles import ROLES


@pytest.fixture
def adlot(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["adlot", *arguments])
        monkeypatch.setattr("django.setup", lambda: None)  # It would configure logging again.
        cli.main()
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("arguments", [(), ("--help",), ("help",)])
def test_help_lists_own_commands_before_all_others(adlot, arguments):
    text = adlot(*arguments)

    assert text.index("  serve ") < text.index("  import_traffic ") < text.index("createsuperuser")
    assert "squashmigrations" not in text


@pytest.mark.parametrize(
    ("typed", "hint"), [("srve", "Did you mean serve?"), ("zzz", "`adlot --help` lists them.")]
)
def test_an_unknown_command_gets_a_hint(adlot, typed, hint):
    with pytest.raises(SystemExit) as stopped:
        adlot(typed)
    assert stopped.value.code == f"There is no command “{typed}”. {hint}"


@pytest.mark.parametrize(
    "storage",
    [
        {"BACKEND": "django.core.files.storage.Missing"},
        {"BACKEND": "django.core.files.storage.FileSystemStorage", "OPTIONS": {"bucket": "ads"}},
    ],
)
def test_a_storage_that_cannot_be_made_stops_start_up(adlot, settings, storage):
    settings.STORAGES = settings.STORAGES | {"default": storage}

    with pytest.raises(SystemExit, match="ADLOT_STORAGE"):
        adlot("serve")


@pytest.mark.processes
def test_from_nothing_to_a_private_site_with_no_login(new_site):
    site = new_site(set_up=False)

    wrong = site.run("setup", check=False, ADLOT_TIME_ZONE="Mars")
    assert wrong.returncode == 1
    assert wrong.stderr.startswith("Adlot cannot start. ADLOT_TIME_ZONE: “Mars”")
    assert not site.home.exists()

    assert "createsuperuser" in site.run("setup").stdout
    key = (site.home / "secret").read_text()
    again = site.json("setup")

    assert (again["migrations"], again["logins"]) == (0, 0)
    assert (site.home / "secret").read_text() == key
    assert site.sql("SELECT count(*) FROM auth_group") == [(len(ROLES),)]
    assert not any(path.stat().st_mode & 0o077 for path in [site.home, *site.home.iterdir()])
