"""Where the demo lives. This runs before the settings are read, so it imports no model."""

from collections.abc import MutableMapping
from pathlib import Path

from adlot.config import values
from adlot.config.environment import Environment

#: The file that marks a home as the demo's, and holds its login and dates.
MARKER = "demo.json"

#: Settings that name nothing of a real site's.
_KEPT = (
    "ADLOT_ALLOWED_HOSTS",
    "ADLOT_DEBUG",
    "ADLOT_LOG_FORMAT",
    "ADLOT_LOG_LEVEL",
    "ADLOT_TIME_ZONE",
)


def is_demo(home: Path) -> bool:
    return (home / MARKER).exists()


def isolate(variables: MutableMapping[str, str]) -> None:
    """Point the environment at the demo's own folder, away from any real database or service."""
    home = Environment(variables).read("ADLOT_HOME", values.folder, values.DEFAULT_HOME)
    for name in list(variables):
        if name.startswith(("ADLOT_", "DATABASE_URL", "REDIS_URL")) and name not in _KEPT:
            del variables[name]
    variables["ADLOT_HOME"] = str(home if is_demo(home) else home / "demo")
    variables.setdefault("ADLOT_LOG_LEVEL", "warning")
