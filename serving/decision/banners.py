"""Creatives and house ads as a page gets them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from html import escape
from typing import Self
from urllib.parse import quote

from django.conf import settings

from campaigns import macros
from campaigns.frames import SANDBOX, SANDBOX_WITH_ORIGIN, frame_page
from campaigns.models import Ad, Placement

#: Where the ad routes are.
ROOT = "/ads/v1/"

# Stand-ins for what differs between requests. `_text` keeps them out of what staff typed.
_CLICK, _ORIGIN, _TOKEN = "\0", "\1", "\2"
_WITHOUT_STAND_INS = str.maketrans("", "", _CLICK + _ORIGIN + _TOKEN)
_ORIGIN_IN_FRAME = "adlot-origin:"
_NEEDS_PERMISSION = re.compile(r"<(script|iframe)\b", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Banner:
    id: int
    template: str
    #: `None` for a blank.
    ad: Ad | None = None
    #: Whether the template needs `macros.fill`.
    has_macros: bool = False

    @classmethod
    def of(cls, ad: Ad) -> Self:
        template = _frame(ad) if ad.is_framed else _link(ad)
        return cls(ad.pk, template, ad, ad.kind != Ad.Kind.TEXT and macros.has_macros(template))

    def html(self, origin: str, click_url: str) -> str:
        html = self.template.replace(_ORIGIN, origin).replace(_CLICK, click_url)
        if self.has_macros:
            return macros.fill(html, click_url).replace(_TOKEN, click_url.rpartition("/")[2])
        return html

    def pixels(self) -> list[str]:
        ad = self.ad
        return [macros.fill(url) for url in ad.pixel_urls] if ad and ad.pixels else []


#: The ads that take turns in one placement, each with its weight.
Rotation = Sequence[tuple[Banner, float]]


def narrowed(rotation: Rotation, placement: Placement, device: str, day: date) -> Rotation:
    """The ads of `rotation` that run on `day`, in a size that the placement takes on `device`."""
    return [
        (banner, weight)
        for banner, weight in rotation
        if not (ad := banner.ad) or (ad.runs_between(day, day) and placement.takes(ad.size, device))
    ]


def _link(ad: Ad) -> str:
    content = _image(ad) if ad.kind == Ad.Kind.IMAGE else _text(ad.text)
    wrapping = ' style="overflow-wrap:anywhere"' if ad.kind == Ad.Kind.TEXT else ""
    if not ad.click_url:
        return f'<span class="adlot-{ad.kind}"{wrapping}>{content}</span>'
    # Only the page knows the visitor's consent, so a destination that asks for it rides along.
    appended = f"?{_carried(ad.click_url)}" if macros.CONSENT.search(ad.click_url) else ""
    return (
        f'<a class="adlot-{ad.kind}" href="{_CLICK}{appended}" target="_blank" '
        f'rel="sponsored nofollow noopener" referrerpolicy="origin"{wrapping}>{content}</a>'
    )


def _carried(address: str) -> str:
    """An address, escaped but for the macros of consent."""
    return quote(address, safe="${}")


def _image(ad: Ad) -> str:
    address = ad.image.url if ad.image else ad.image_url
    source = (_ORIGIN if address.startswith("/") else "") + _text(address)
    return (
        f'<img src="{source}" alt="{_text(ad.text) or "Advertisement"}"{_size(ad)} '
        'style="max-width:100%;height:auto;border:0;vertical-align:top">'
    )


def _frame(ad: Ad) -> str:
    """A frame that holds the ad's HTML, or that loads it from Adlot or `ADLOT_CREATIVE_URL`.

    `data-frame` tells the tag to wait for its verdict. A "static" one shows without scripts too.
    """
    second_origin, needs = settings.ADLOT_CREATIVE_URL, "scripts"
    if second_origin or ad.kind == Ad.Kind.BUNDLE:
        content = f'src="{second_origin or _ORIGIN}{ROOT}frame/{_TOKEN}{_frame_query(ad)}"'
    else:
        page = _text(frame_page(ad, _ORIGIN_IN_FRAME + ROOT))
        content = f'srcdoc="{page.replace(_ORIGIN_IN_FRAME, _ORIGIN, 1)}"'
        needs = "scripts" if _NEEDS_PERMISSION.search(ad.html) else "static"
    return (
        f'<iframe class="adlot-html" data-frame="{needs}" '
        f'sandbox="{SANDBOX_WITH_ORIGIN if second_origin else SANDBOX}" {content}{_size(ad)} '
        f'title="{_text(ad.text) or "Advertisement"}" scrolling="no" style="border:0;'
        f'vertical-align:top;max-width:100%;height:auto;aspect-ratio:{ad.width}/{ad.height}">'
        "</iframe>"
    )


def _frame_query(ad: Ad) -> str:
    """Some bundles read `clickTag` from their address, and any may ask for consent."""
    query = "?clickTag={clickurl_enc}"
    if ad.kind == Ad.Kind.BUNDLE or macros.CONSENT.search(ad.html + ad.click_url):
        query += "&amp;gdpr={}&amp;gdpr_consent={}".format(*macros.PENDING_CONSENT)
    return query


def _size(ad: Ad) -> str:
    return f' width="{ad.width}" height="{ad.height}"' if ad.size else ""


def _text(text: str) -> str:
    return escape(text.translate(_WITHOUT_STAND_INS))
