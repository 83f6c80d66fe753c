"""Checks of uploaded banner images."""

import warnings
from pathlib import PurePath

from django.core.exceptions import ValidationError
from django.db.models.fields.files import FieldFile
from PIL import Image

from campaigns.models.sized import MAX_PIXELS

MAX_BYTES = 2 * 2**20

# SVG is left out on purpose: it can carry scripts.
_SUFFIXES = {"PNG": (".png",), "JPEG": (".jpg", ".jpeg"), "GIF": (".gif",), "WEBP": (".webp",)}


def is_upload(file: FieldFile) -> bool:
    """Whether `file` has just arrived and is not in storage yet."""
    return bool(file) and not file._committed  # type: ignore[attr-defined]


def validate_image(file: FieldFile) -> None:
    if is_upload(file):
        image_size(file)


def image_size(file: FieldFile) -> tuple[int, int]:
    """The width and height of an upload that is what its name says, and within the limits."""
    if file.size > MAX_BYTES:
        raise ValidationError(
            f"The image has {file.size / 2**20:.1f} MB; the limit is {MAX_BYTES // 2**20} MB."
        )
    kind, (width, height) = _read_header(file)
    if PurePath(file.name or "").suffix.lower() not in _SUFFIXES[kind]:
        raise ValidationError(f"The image is a {kind} file. End its name in {_SUFFIXES[kind][0]}.")
    if max(width, height) > MAX_PIXELS:
        raise ValidationError(
            f"The image is {width:,} × {height:,} pixels; the limit is {MAX_PIXELS:,} a side."
        )
    return width, height


def _read_header(file: FieldFile) -> tuple[str, tuple[int, int]]:
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            image = Image.open(file, formats=list(_SUFFIXES))
            image.verify()
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
        raise ValidationError("That is not a readable PNG, JPEG, GIF or WebP image.") from error
    finally:
        file.seek(0)
    # Cameras save JPEG files with a second picture inside, which Pillow calls MPO.
    return "JPEG" if image.format == "MPO" else str(image.format), image.size
