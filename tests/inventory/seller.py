"""A process that books contracts at the same instant as its rivals: seller FOLDER COUNT LOCKING."""

import os
import sys
import time
from contextlib import nullcontext, suppress
from pathlib import Path

import django


def meet(folder, name, count, patience):
    """Wait until `count` processes have come to the place `name`, or patience runs out."""
    (folder / f"{name}-{os.getpid()}").touch()
    deadline = time.monotonic() + patience
    while len(list(folder.glob(f"{name}-*"))) < count and time.monotonic() < deadline:
        time.sleep(0.01)


def main(folder, count, locking):
    os.environ["DJANGO_SETTINGS_MODULE"] = "adlot.settings"
    django.setup()
    from inventory.booking import writing
    from inventory.booking.errors import Oversold
    from tests.factories import contract

    write = writing._write

    def write_together(change):
        """Give every rival the chance to pass its check before anything is written."""
        meet(folder, "checked", count, patience=0.5 if locking else 60)
        write(change)

    writing._write = write_together
    if not locking:
        writing.locked = lambda _name: nullcontext()
    wanted = contract(4000, name=f"Seller {os.getpid()}")
    meet(folder, "ready", count, patience=60)
    with suppress(Oversold):
        writing.book(wanted)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3] == "locking")
