"""Banner images and bundles, made on the spot so that none is shipped."""

from functools import cache
from html import escape
from io import BytesIO
from zipfile import ZipFile
from zlib import crc32

import numpy as np
from django.core.files.base import ContentFile
from PIL import Image, ImageDraw, ImageFont, ImageOps

from adlot.demo.catalogue import Brand

_SCALE = 2  # For high-density screens.

_PAGE = """<!doctype html>
<meta name="ad.size" content="width={width},height={height}">
<script>var clickTag = "https://example.com/";</script>
<style>
  @keyframes glint {{ from {{ left: -60%; }} to {{ left: 300%; }} }}
  a {{ display: block; overflow: hidden; position: relative; }}
  img {{ display: block; width: {width}px; }}
  a::after {{
    animation: glint 4s 3 both; background: linear-gradient(100deg, #fff0 20%, #fff5, #fff0 80%);
    content: ""; height: 100%; position: absolute; top: 0; width: 50%;
  }}
</style>
<a href="javascript:window.open(window.clickTag)"><img src="banner.jpg" alt="{words}"></a>
"""

Font = ImageFont.FreeTypeFont | ImageFont.ImageFont


def banner(brand: Brand, headline: str, width: int, height: int) -> "ContentFile[bytes]":
    w, h = width * _SCALE, height * _SCALE
    image = _backdrop(brand, w, h)
    draw = ImageDraw.Draw(image)
    wide = width >= 3 * height
    margin = min(h // 6, w // 13)
    size = 28 * _SCALE if wide else min(w // 9, h // 8)
    small = max(11 * _SCALE, min(size // 2, 14 * _SCALE))

    call = _font(small + 2)
    button_w, button_h = draw.textlength(brand.call, call) + 2 * small, 2.3 * small
    x, y = (w - margin - button_w, (h - button_h) / 2) if wide else (margin, h - margin - button_h)
    draw.rounded_rectangle((x, y, x + button_w, y + button_h), button_h / 2, "white")
    draw.text((x + button_w / 2, y + button_h / 2), brand.call, brand.colours[0], call, "mm")

    room = x - 2 * margin if wide else w - 2 * margin
    while len(lines := _wrap(draw, headline, _font(size), room)) > (
        3 if h > 400 else 1 + (h > 200)
    ):
        size -= 2
    block = 1.6 * small + 1.15 * size * len(lines)
    top = (h - block) / 2 if wide else margin
    spaced = " ".join(brand.name.upper())
    name = brand.name if wide and draw.textlength(spaced, _font(small)) > room else spaced
    draw.text((margin, top), name, "white", _font(small))
    for number, line in enumerate(lines):
        place = margin, top + 1.6 * small + 1.15 * size * number
        draw.text(place, line, "white", _font(size), stroke_width=size / 45)

    file = BytesIO()
    image.save(file, "JPEG", quality=88, subsampling=0)
    return ContentFile(file.getvalue(), name="banner.jpg")


def bundle(brand: Brand, headline: str, width: int, height: int) -> "ContentFile[bytes]":
    """The banner with a glint that passes over it, zipped as an agency would send it."""
    file = BytesIO()
    with ZipFile(file, "w") as archive:
        page = _PAGE.format(width=width, height=height, words=escape(headline))
        archive.writestr("index.html", page)
        archive.writestr("banner.jpg", banner(brand, headline, width, height).read())
    return ContentFile(file.getvalue(), name="banner.zip")


def _backdrop(brand: Brand, w: int, h: int) -> Image.Image:
    y, x = np.arange(h, dtype=np.float32)[:, None], np.arange(w, dtype=np.float32)
    glow = 0.6 * x / w + 0.2 * y / h
    random = np.random.default_rng(crc32(brand.name.encode()))
    for across, down, reach in random.uniform((0.6, 0, 0.07), (1, 1, 0.2), (3, 3)).tolist():
        inside = reach * (w + h) - np.sqrt((x - across * w) ** 2 + (y - down * h) ** 2)
        glow += 0.12 * inside.clip(0, 1)
    grey = Image.fromarray((255 * glow.clip(0, 1)).astype(np.uint8))
    return ImageOps.colorize(grey, brand.colours[0], brand.colours[1])


def _wrap(draw: ImageDraw.ImageDraw, text: str, font: Font, room: float) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        fits = lines and draw.textlength(f"{lines[-1]} {word}", font) <= room
        lines.append(f"{lines.pop()} {word}" if fits else word)
    return lines


@cache
def _font(size: int) -> Font:
    return ImageFont.load_default(size)
