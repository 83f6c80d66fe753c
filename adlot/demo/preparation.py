"""Making the demo, or bringing the one that is there up to the present."""

import json
import secrets
import shutil
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User
from django.db import connection

from adlot.config import secret
from adlot.demo import publisher
from adlot.demo.home import MARKER, is_demo
from adlot.installation import install
from adlot.occupancy import alone
from campaigns import clock
from campaigns.errors import Refusal
from scheduling.runs import publish

USERNAME = "demo"
#: After this long its flights begin to run out, so it is made anew.
SHELF_LIFE = timedelta(days=7)


@dataclass
class DemoState:
    password: str
    made: datetime
    #: Traffic and results have been made up as far as this.
    reached: datetime


def prepare(fresh: bool) -> DemoState:
    home: Path = settings.ADLOT_HOME
    _claim(home)
    with alone(home):
        return _bring_up_to_date(home, fresh)


def _bring_up_to_date(home: Path, fresh: bool) -> DemoState:
    state, now = _load(home), clock.now()
    if fresh or state is None or not timedelta(0) <= now - state.made < SHELF_LIFE:
        state = DemoState(state.password if state else secrets.token_hex(6), now, now)
        _empty(home)
        install()
        publisher.create(_login(state.password))
    else:
        install()
        _login(state.password)
        publisher.catch_up(state.reached)
        state.reached = now
    (home / MARKER).write_text(json.dumps(asdict(state), default=datetime.isoformat), "utf-8")
    publish()
    return state


def _claim(home: Path) -> None:
    """Make sure that `home` is the demo's to erase."""
    try:
        for folder in (home.parent, home):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if connection.vendor != "sqlite" or (any(home.iterdir()) and not is_demo(home)):
            raise Refusal(f"{home} holds something other than the demo. Set another ADLOT_HOME.")
        (home / MARKER).touch(0o600)
    except OSError as error:
        raise Refusal(f"ADLOT_HOME: cannot write to {home} ({error.strerror}).") from error


def _load(home: Path) -> DemoState | None:
    """The demo's stored state, or `None` if it is new or its making was interrupted."""
    try:
        stored = json.loads((home / MARKER).read_text("utf-8"))
        made, reached = (datetime.fromisoformat(stored[key]) for key in ("made", "reached"))
        return DemoState(stored["password"], made, reached)
    except (ValueError, KeyError, TypeError):
        return None


def _empty(home: Path) -> None:
    connection.close()
    (home / MARKER).write_bytes(b"")
    for path in home.iterdir():
        if path.is_dir():
            shutil.rmtree(path)
        elif path.name not in (MARKER, secret.FILE):
            path.unlink()


def _login(password: str) -> User:
    rights = {"is_active": True, "is_staff": True, "is_superuser": True}
    user, _ = User.objects.update_or_create(username=USERNAME, defaults=rights)
    if not (user.password and user.check_password(password)):
        user.set_password(password)
        user.save()
    return user
