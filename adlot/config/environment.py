"""Reading variables so that a wrong one is reported by name."""

from collections.abc import Callable, Mapping
from difflib import get_close_matches
from typing import TypeVar

T = TypeVar("T")


class SettingError(Exception):
    """A variable is wrong. Not `ImproperlyConfigured`, which Django's commands swallow."""


class Environment:
    def __init__(self, variables: Mapping[str, str]) -> None:
        self._variables = variables
        self._known: set[str] = set()

    def read(self, name: str, parse: Callable[[str], T], default: str = "") -> T:
        """Parse `name`, or `default` if it is unset or blank. `parse` raises `ValueError`."""
        self._known.add(name)
        try:
            return parse(self._variables.get(name, "").strip() or default)
        except ValueError as error:
            raise SettingError(f"{name}: {error}") from None

    def refuse_misspellings(self) -> None:
        """Catch ADLOT_TIMEZONE for ADLOT_TIME_ZONE. Call it after the last `read`.

        Other unknown names pass, because container platforms add variables such as ADLOT_PORT.
        """
        for name in sorted(self._variables.keys() - self._known):
            if name.startswith("ADLOT_"):
                for meant in get_close_matches(name, self._known, n=1, cutoff=0.9):
                    raise SettingError(f"{name}: there is no such setting. Did you mean {meant}?")
