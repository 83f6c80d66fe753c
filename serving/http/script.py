"""The scripts as they are served: minified, and the tag with the server's address in it."""

import gzip
import json
from functools import cache, lru_cache
from hashlib import sha256
from importlib.resources import files
from typing import NamedTuple

from rjsmin import jsmin


class Script(NamedTuple):
    plain: bytes
    gzipped: bytes
    #: Weak, because it stands for both encodings.
    etag: str


@lru_cache(maxsize=16)
def tag_script(routes: str) -> Script:
    """The tag that calls the routes under this address or, with "", those beside its own."""
    return _minified(_source("tag.js").replace('SERVER = ""', f"SERVER = {json.dumps(routes)}"))


@cache
def frame_script(name: str) -> Script:
    """One of the scripts that run inside an ad's frame."""
    return _minified(_source(name))


def _source(name: str) -> str:
    return files("serving").joinpath(name).read_text(encoding="utf-8")


def _minified(source: str) -> Script:
    plain = jsmin(source).encode()
    return Script(plain, gzip.compress(plain, mtime=0), f'W/"{sha256(plain).hexdigest()[:16]}"')
