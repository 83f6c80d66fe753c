"""The page tag as it is served: minified, and with the server's address in it."""

import gzip
import json
from functools import lru_cache
from hashlib import sha256
from importlib.resources import files
from typing import NamedTuple

from rjsmin import jsmin

_SOURCE = files("serving").joinpath("tag.js").read_text(encoding="utf-8")


class Script(NamedTuple):
    plain: bytes
    gzipped: bytes
    #: Weak, because it stands for both encodings.
    etag: str


@lru_cache(maxsize=16)
def tag_script(routes: str) -> Script:
    """The tag that calls the routes under this address or, with "", those beside its own."""
    plain = jsmin(_SOURCE.replace('SERVER = ""', f"SERVER = {json.dumps(routes)}")).encode()
    return Script(plain, gzip.compress(plain, mtime=0), f'W/"{sha256(plain).hexdigest()[:16]}"')
