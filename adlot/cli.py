"""The `adlot` command."""

import gc
import os
import sys
from difflib import get_close_matches
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.files.storage import storages
from django.core.management import execute_from_command_line, get_commands, load_command_class
from django.db import OperationalError

from adlot.config.environment import SettingError
from adlot.demo.home import isolate
from campaigns.timeouts import known_cause

_OWN_APPS = ("adlot", "desk", "serving", "scheduling", "inventory", "campaigns")
_LOGIN_COMMANDS = {
    "createsuperuser": "Create a login that may do everything.",
    "changepassword": "Set a login's password.",
    "axes_reset": "Unlock logins that were locked by wrong passwords.",
}


def main() -> None:
    _leave_ascii()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "adlot.settings")
    # Before NumPy loads: the matrices are small, and a pool of BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        _dispatch(sys.argv[1:])
    except SettingError as error:
        sys.exit(f"Adlot cannot start. {error}")
    except OperationalError as error:
        if "--traceback" in sys.argv:
            raise
        cause = " ".join(str(error).split())
        advice = known_cause(error) or f"On a new site, run `{program()} setup` first."
        sys.exit(f"The database failed ({cause}). {advice}")
    except KeyboardInterrupt:
        sys.exit(130)


def program() -> str:
    """What the user typed to run Adlot."""
    return "python manage.py" if Path(sys.argv[0]).name == "manage.py" else "adlot"


def _leave_ascii() -> None:
    """Start again in Python's UTF-8 mode if the locale is ASCII, as under LC_ALL=C.

    Arguments, settings, file names and messages all hold other letters.
    """
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        os.execve(sys.executable, sys.orig_argv, os.environ | {"PYTHONUTF8": "1"})


def _dispatch(arguments: list[str]) -> None:
    name = arguments[0] if arguments else "help"
    if name in ("version", "--version"):
        print(_version())
        return
    if name == "demo":
        isolate(os.environ)
    _load()
    _try_storage()
    if name in ("-h", "--help") or (name == "help" and len(arguments) < 2):
        print(_overview())
    elif name == "help" or name in get_commands():
        if name in _LOGIN_COMMANDS and not {"-h", "--help"} & set(arguments):
            _require_site()
        execute_from_command_line(sys.argv)
    else:
        guesses = get_close_matches(name, get_commands(), n=1)
        hint = f"Did you mean {guesses[0]}?" if guesses else f"`{program()} --help` lists them."
        sys.exit(f"There is no command “{name}”. {hint}")


def _load() -> None:
    """What is loaded here stays, so searching it for cycles would only slow every start."""
    gc.disable()
    try:
        import_module(os.environ["DJANGO_SETTINGS_MODULE"])
        django.setup()
        gc.freeze()
    finally:
        gc.enable()


def _try_storage() -> None:
    """Check the storage settings, which Django would not read until the first upload."""
    try:
        storages["default"]
    except (ImproperlyConfigured, TypeError) as error:
        raise SettingError(f"ADLOT_STORAGE or ADLOT_STORAGE_OPTIONS: {error}") from error


def _require_site() -> None:
    from campaigns.errors import Refusal
    from desk.command import require_current_database

    try:
        require_current_database()
    except Refusal as refusal:
        sys.exit(str(refusal))


def _overview() -> str:
    own = {
        name: load_command_class(app, name).help.partition("\n")[0]
        for owner in _OWN_APPS
        for name, app in sorted(get_commands().items())
        if app.partition(".")[0] == owner
    }
    lines = [f"Usage: {program()} COMMAND [options]"]
    for title, commands in (("Commands", own), ("Logins", _LOGIN_COMMANDS)):
        lines += ["", f"{title}:", *(f"  {name:<18}{text}" for name, text in commands.items())]
    lines += ["", f"`{program()} COMMAND --help` explains one. Django's own commands work too;"]
    lines.append(f"`{program()} help --commands` lists them all.")
    return "\n".join(lines)


def _version() -> str:
    try:
        return f"Adlot {version('adlot')}"
    except PackageNotFoundError:
        return "Adlot, run from a checkout"
