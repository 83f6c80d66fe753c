"""Celery's filesystem transport, with messages that appear whole."""

from pathlib import Path
from time import time_ns
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps


class Channel(filesystem.Channel):
    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:  # type: ignore[override]
        """Queue a message by renaming a finished file.

        Kombu's reader takes no lock, so a half-written message would crash the worker.
        """
        draft = Path(self.data_folder_out, f"{time_ns()}.draft")
        draft.write_text(dumps(payload), "utf-8")
        draft.replace(draft.with_suffix(f".{queue}.msg"))


class Transport(filesystem.Transport):
    Channel = Channel
