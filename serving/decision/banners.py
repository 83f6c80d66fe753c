"""Creatives and house ads as a page gets them."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Self

from campaigns.models import Ad
from campaigns.models.creative import CLICK_MACRO

# Stand-ins for what differs between requests. `_text` keeps them out of what staff typed.
_CLICK, _ORIGIN = "\0", "\1"
_WITHOUT_STAND_INS = str.maketrans("", "", _CLICK + _ORIGIN)

# Without allow-same-origin or allow-top-navigation, the ad cannot reach the page around it.
_SANDBOX = "allow-scripts allow-popups allow-popups-to-escape-sandbox"
_FRAME_HEAD = '<!doctype html><base target="_blank"><style>body{margin:0}</style>'


@dataclass(frozen=True, slots=True)
class Banner:
    id: int
    template: str

    @classmethod
    def of(cls, ad: Ad) -> Self:
        return cls(ad.pk, _frame(ad) if ad.kind == Ad.Kind.HTML else _link(ad))

    def html(self, origin: str, click_url: str) -> str:
        return self.template.replace(_ORIGIN, origin).replace(_CLICK, click_url)


#: The ads that take turns in one placement, each with its weight.
Rotation = Sequence[tuple[Banner, float]]


def _link(ad: Ad) -> str:
    content = _image(ad) if ad.kind == Ad.Kind.IMAGE else _text(ad.text)
    if not ad.click_url:
        return f'<span class="adlot-{ad.kind}">{content}</span>'
    return (
        f'<a class="adlot-{ad.kind}" href="{_CLICK}" target="_blank" '
        f'rel="sponsored nofollow noopener">{content}</a>'
    )


def _image(ad: Ad) -> str:
    address = ad.image.url if ad.image else ad.image_url
    source = (_ORIGIN if address.startswith("/") else "") + _text(address)
    return (
        f'<img src="{source}" alt="{_text(ad.text) or "Advertisement"}"{_size(ad)} '
        'style="max-width:100%;height:auto;border:0;vertical-align:top">'
    )


def _frame(ad: Ad) -> str:
    # Tags made for other ad servers append an address to the macro; after "?" it does no harm.
    document = _text(_FRAME_HEAD + ad.html).replace(CLICK_MACRO, f"{_CLICK}?")
    return (
        f'<iframe class="adlot-html" sandbox="{_SANDBOX}" srcdoc="{document}"{_size(ad)} '
        f'title="{_text(ad.text) or "Advertisement"}" scrolling="no" '
        'style="border:0;vertical-align:top"></iframe>'
    )


def _size(ad: Ad) -> str:
    return f' width="{ad.width}" height="{ad.height}"' if ad.size else ""


def _text(text: str) -> str:
    return escape(text.translate(_WITHOUT_STAND_INS))
