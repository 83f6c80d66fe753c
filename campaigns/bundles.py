"""HTML5 ads that come as a ZIP file. They are stored and read as that file, and never unpacked."""

import re
import stat
import zlib
from contextlib import suppress
from functools import cached_property, lru_cache
from html.parser import HTMLParser
from io import BytesIO
from pathlib import PurePosixPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from django.core.files.base import File
from django.core.files.storage import default_storage

from campaigns.errors import Refusal
from campaigns.links import Links
from campaigns.sizes import MAX_PIXELS, Size

MAX_BYTES = 3 * 2**20
MAX_UNPACKED_BYTES = 15 * 2**20
MAX_FILES = 200
#: Of the page that the ad starts from, whose macros are filled in for every impression.
MAX_PAGE_BYTES = 2**20

_PAGES = (".html", ".htm")
_SOURCES = (*_PAGES, ".js", ".mjs", ".json", ".xml", ".svg")
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\._|\.DS_Store$|Thumbs\.db$)")
_LEAVES = re.compile(r"^/|^[A-Za-z]:|(^|/)\.\.(/|$)")
_DAMAGE = (BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError)
_ENCRYPTED, _NAMED_IN_UTF8 = 0x1, 0x800


class Bundle:
    def __init__(self, content: bytes) -> None:
        """Open a ZIP file, or refuse it."""
        try:
            self._archive = ZipFile(BytesIO(content))
        except _DAMAGE as error:
            raise _refusal("That is not a ZIP file, or it is cut short.") from error
        self._files = _files(self._archive)
        self._links: dict[str, Links] = {}
        #: The path of the page that the ad starts from.
        self.entry = _entry(self._files)

    def read(self, path: str) -> bytes | None:
        """One file, if there is such a one. No more is unpacked than the listing admits to."""
        if (member := self._files.get(path)) is None:
            return None
        try:
            with self._archive.open(member) as file:
                return file.read(member.file_size + 1)
        except _DAMAGE as error:
            raise _refusal(f"“{path[:100]}” in the ZIP file is damaged.") from error

    def verify(self) -> None:
        for path in self._files:
            self.read(path)

    @cached_property
    def page(self) -> str:
        return _decoded(self.read(self.entry) or b"")

    def links(self, destination: str) -> Links:
        """Those of the page, and of all other files that can hold one."""
        if destination not in self._links:
            others = (p for p in self._files if p != self.entry and p.lower().endswith(_SOURCES))
            source = "\n".join([self.page, *(_decoded(self.read(path) or b"") for path in others)])
            self._links[destination] = Links.of(destination, source)
        return self._links[destination]

    @cached_property
    def size(self) -> Size | None:
        """As `<meta name="ad.size" content="width=300,height=250">` gives it."""
        parser = _SizeTag()
        with suppress(AssertionError):  # How HTMLParser reports a malformed declaration.
            parser.feed(self.page)
        width, height = (int(parser.sides.get(side, 0)) for side in ("width", "height"))
        return (
            (width, height) if 0 < min(width, height) <= max(width, height) <= MAX_PIXELS else None
        )


def uploaded_bundle(file: "File[bytes]") -> Bundle:
    """An upload that is whole and within the limits."""
    if file.size > MAX_BYTES:
        raise _refusal(
            f"The ZIP file has {file.size / 2**20:.1f} MB; the limit is {MAX_BYTES // 2**20} MB."
        )
    file.seek(0)
    content = file.read()
    file.seek(0)
    bundle = Bundle(content)
    bundle.verify()
    return bundle


@lru_cache(maxsize=32)
def stored_bundle(name: str) -> Bundle:
    """The bundle with this name in storage. Every upload gets a new name, so it cannot change."""
    try:
        with default_storage.open(name) as file:
            return Bundle(file.read())
    except FileNotFoundError:
        raise _refusal("The ZIP file is missing from storage. Upload it again.") from None


def _files(archive: ZipFile) -> dict[str, ZipInfo]:
    """The files by their paths, without what Finder and Explorer add."""
    files = {}
    for member in archive.infolist():
        path = _path(member)
        if _LEAVES.search(path) or stat.S_ISLNK(member.external_attr >> 16):
            raise _refusal(f"“{path[:100]}” points outside the ZIP file.")
        if member.flag_bits & _ENCRYPTED or member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise _refusal("The ZIP file has a password or an unusual compression. Zip it anew.")
        if not (path.endswith("/") or _CLUTTER.search(path)):
            files[str(PurePosixPath(path))] = member
        if len(files) > MAX_FILES:
            raise _refusal(f"A ZIP file can hold at most {MAX_FILES} files.")
    if (unpacked := sum(member.file_size for member in files.values())) > MAX_UNPACKED_BYTES:
        raise _refusal(
            f"Unpacked, the ZIP file has {unpacked / 2**20:,.1f} MB; "
            f"the limit is {MAX_UNPACKED_BYTES // 2**20} MB."
        )
    return files


def _path(member: ZipInfo) -> str:
    """A member's path. Some tools write backslashes, and some write UTF-8 without saying so."""
    path = member.filename
    if not member.flag_bits & _NAMED_IN_UTF8:
        with suppress(UnicodeError):
            path = path.encode("cp437").decode()
    return path.replace("\\", "/")


def _entry(files: dict[str, ZipInfo]) -> str:
    """Of the pages nearest the top, the only one or the only `index`."""
    pages = [path for path in files if path.lower().endswith(_PAGES)]
    if not pages:
        raise _refusal("The ZIP file has no HTML page. If it holds several ads, upload each.")
    depth = min(path.count("/") for path in pages)
    top = [path for path in pages if path.count("/") == depth]
    entry, *others = [path for path in top if PurePosixPath(path).stem.lower() == "index"] or top
    if others:
        raise _refusal(
            f"The ad could start from “{entry[:100]}” or from “{others[0][:100]}”. "
            "Give each ad its own ZIP file, with one index.html."
        )
    if files[entry].file_size > MAX_PAGE_BYTES:
        raise _refusal(
            f"“{entry[:100]}” has over {MAX_PAGE_BYTES // 2**20} MB. "
            "Move its images and scripts into files of their own."
        )
    return entry


def _decoded(content: bytes) -> str:
    """Text in UTF-8, or else in the encoding that it names, or else in Windows-1252."""
    named = re.search(rb"""charset=["']?([\w-]{1,30})""", content[:2048])
    marked = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    for encoding in marked, named[1].decode() if named else marked:
        with suppress(LookupError, UnicodeError):
            return content.decode(encoding)
    return content.decode("cp1252", "replace")


class _SizeTag(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.sides: dict[str, str] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        found = {name: (value or "").lower() for name, value in attrs}
        if tag == "meta" and found.get("name") == "ad.size":
            self.sides = dict(re.findall(r"(width|height) *= *(\d{1,9})", found.get("content", "")))


def _refusal(message: str) -> Refusal:
    return Refusal(message, "bundle")
