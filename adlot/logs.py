"""Logs go to standard error, as one JSON object a line or as text."""

import json
import logging
from datetime import UTC, datetime
from typing import Any

_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message", "asctime"}

#: Below these levels, libraries report every task, start-up step or stray request.
_FLOORS = {
    "axes": "WARNING",
    "celery": "WARNING",
    "django": "INFO",
    "django.request": "ERROR",
    "django.security.DisallowedHost": "CRITICAL",
    "kombu": "WARNING",
    "matplotlib": "WARNING",
}


class JsonFormatter(logging.Formatter):
    """Writes a log record as one line of JSON.

    Plain values passed as `extra` become keys; objects, such as a request, stay out.
    """

    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": record.getMessage(),
        }
        for key, value in vars(record).items():
            if key not in _STANDARD_FIELDS and isinstance(value, str | int | float):
                entry.setdefault(key, value)
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry)


def configuration(style: str, level: str) -> dict[str, Any]:
    levels = logging.getLevelNamesMapping()
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {
            "json": {"()": "adlot.logs.JsonFormatter"},
            "text": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
        },
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": style}},
        "root": {"handlers": ["stderr"], "level": level.upper()},
        "loggers": {
            name: {"handlers": [], "level": max(levels[floor], levels[level.upper()])}
            for name, floor in _FLOORS.items()
        },
    }
