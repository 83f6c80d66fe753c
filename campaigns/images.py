"""Checks of uploaded banner images."""

import warnings
from io import BytesIO
from pathlib import PurePath

from django.core.exceptions import ValidationError
from django.db.models.fields.files import FieldFile
from PIL import ExifTags, Image

from campaigns.sizes import MAX_PIXELS

MAX_BYTES = 2 * 2**20

# SVG is left out on purpose: it can carry scripts.
_SUFFIXES = {"PNG": (".png",), "JPEG": (".jpg", ".jpeg"), "GIF": (".gif",), "WEBP": (".webp",)}
_DAMAGE = (OSError, SyntaxError, ValueError, IndexError)
_ON_ITS_SIDE = (5, 6, 7, 8)  # Values of EXIF's orientation.


def is_upload(file: FieldFile) -> bool:
    """Whether `file` has just arrived and is not in storage yet."""
    return bool(file) and not file._committed  # type: ignore[attr-defined]


def validate_image(file: FieldFile) -> None:
    if is_upload(file):
        image_size(file)


def image_size(file: FieldFile) -> tuple[int, int]:
    """The size at which an upload shows, if it is whole, what its name says, and not too large."""
    if file.size > MAX_BYTES:
        raise ValidationError(
            f"The image has {file.size / 2**20:.1f} MB; the limit is {MAX_BYTES // 2**20} MB."
        )
    file.seek(0)
    content = file.read()
    file.seek(0)
    kind, (width, height) = _read_header(content)
    if PurePath(file.name or "").suffix.lower() not in _SUFFIXES[kind]:
        raise ValidationError(f"The image is a {kind} file. End its name in {_SUFFIXES[kind][0]}.")
    if max(width, height) > MAX_PIXELS:
        raise ValidationError(
            f"The image is {width:,} × {height:,} pixels; the limit is {MAX_PIXELS:,} a side."
        )
    return (height, width) if _orientation(kind, content) in _ON_ITS_SIDE else (width, height)


def _read_header(content: bytes) -> tuple[str, tuple[int, int]]:
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            image = Image.open(BytesIO(content), formats=list(_SUFFIXES))
            image.verify()
    except (*_DAMAGE, Image.DecompressionBombError) as error:
        raise ValidationError("That is not a readable PNG, JPEG, GIF or WebP image.") from error
    # Cameras save JPEG files with a second picture inside, which Pillow calls MPO.
    return "JPEG" if image.format == "MPO" else str(image.format), image.size


def _orientation(kind: str, content: bytes) -> object:
    """Read the image to its end, and return the EXIF orientation that browsers give it."""
    try:
        with Image.open(BytesIO(content)) as image, warnings.catch_warnings(action="ignore"):
            image.load()
            if kind == "GIF":
                _skip_gif(content)
            # Browsers do not turn a WebP image.
            return image.getexif().get(ExifTags.Base.Orientation) if kind != "WEBP" else None
    except _DAMAGE as error:
        raise ValidationError("The image is cut short or damaged. Ask for it again.") from error


def _skip_gif(content: bytes) -> None:
    """Step over a GIF's blocks to its closing one, or raise `IndexError`.

    Decoding would miss a cut between two frames, and thousands of large frames would take minutes.
    """

    def palette(flags: int) -> int:
        return 6 << (flags & 7) if flags & 0x80 else 0

    at = 13 + palette(content[10])
    while (block := chr(content[at])) != ";":
        if block not in ",!":
            at += 1
            continue
        at += 11 + palette(content[at + 9]) if block == "," else 2
        while length := content[at]:
            at += 1 + length
        at += 1
