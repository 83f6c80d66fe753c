"""The `adlot` command, in which a request can stand for a quote on a very large book.

With the header `Keep-GIL: SECONDS`, Django keeps the GIL for that long, as OR-Tools does.
"""

import ctypes
import runpy
import sys
from pathlib import Path

from django.core.signals import request_started

PROGRAM = (sys.executable, Path(__file__))


def keep_the_gil(environ, **_):
    if seconds := environ.get("HTTP_KEEP_GIL"):
        ctypes.PyDLL(None).sleep(int(seconds))


if __name__ == "__main__":
    sys.path[0] = str(root := Path(__file__).resolve().parent.parent)
    request_started.connect(keep_the_gil)
    runpy.run_path(str(root / "manage.py"), run_name="__main__")
