"""The page inside the frame of an HTML ad or a bundle, for serving and for the preview alike."""

import json
import re
from html import escape
from pathlib import PurePosixPath
from urllib.parse import quote

from campaigns import macros
from campaigns.models import Ad

#: An ad may open a window or leave the page only when it is clicked, and has no origin.
SANDBOX = (
    "allow-scripts allow-forms allow-popups allow-popups-to-escape-sandbox "
    "allow-top-navigation-by-user-activation"
)
#: Only for what comes from `ADLOT_CREATIVE_URL`.
SANDBOX_WITH_ORIGIN = f"{SANDBOX} allow-same-origin"

_DOCTYPE = re.compile(r"<!doctype\s", re.IGNORECASE)


def frame_page(ad: Ad, root: str) -> str:
    """The ad's page, still to go through `macros.fill`. `root` is where the ad routes are.

    serving/frame.js comes first, and learns about the ad from its own tag.
    """
    page, links = ad.markup, ad.links
    about = {
        "click": macros.CLICK_MACRO,
        "destination": links.destination,
        "hosts": sorted(links.hosts),
        "size": ad.size,
    }
    doctype, base = "<!doctype html>", ""
    if ad.kind == Ad.Kind.BUNDLE:
        entry = f"{PurePosixPath(ad.bundle.name or '').stem}/{ad.opened_bundle().entry}"
        base = f' href="{root}bundle/{quote(entry)}"'
        # A bundle was made and tested as a whole page, perhaps in quirks mode.
        doctype = doctype if _DOCTYPE.search(page[:2048]) else ""
    return (
        f'{doctype}<base target="_blank"{base}><style>body{{margin:0}}</style>'
        f'<script src="{root}frame.js" data-ad="{escape(json.dumps(about))}"></script>'
        + macros.with_destination(page, links.destination)
    )
