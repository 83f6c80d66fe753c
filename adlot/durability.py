"""Files that are still there after a power cut, like the rows that name them."""

import os
from pathlib import Path
from typing import Any

from django.core.files.storage import FileSystemStorage


def write_through(*paths: Path) -> None:
    """Return once these files' contents, and these folders' lists of names, are on the disk."""
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


class DurableStorage(FileSystemStorage):
    def _save(self, name: str, content: Any) -> str:
        saved: str = super()._save(name, content)  # type: ignore[misc]
        file = Path(self.path(saved))
        # The folders may be new too, the store's own among them.
        write_through(file, *file.parents[: len(Path(saved).parts) + 1])
        return saved
