"""What a User-Agent header says: whether it is a known bot, and the kind of device."""

import json
import re
from functools import lru_cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any, NamedTuple


def _crawlers() -> list[dict[str, Any]]:
    """The package's list, which its own module would read in the locale's encoding."""
    name = "crawleruseragents/crawler-user-agents.json"
    file = distribution("crawler-user-agents").locate_file(name)
    return list(json.loads(Path(str(file)).read_bytes()))


_LONGEST = 400
# Cubot makes phones.
_CALLS_ITSELF_A_BOT = re.compile(r"(?<!cu)bot\b|crawl|spider|scrap[ey]|httrack")
# Apps, server-side integrations and people trying the API all use plain HTTP libraries.
_LISTED_BOTS = [
    re.compile(entry["pattern"])
    for entry in _crawlers()
    if "http-library" not in entry.get("tags", ())
]
# The list also names apps that have both a link fetcher and a browser, and one build of Android.
_APPS = re.compile(
    r"Bluesky|Feedly|Instapaper|Mastodon|MetaIAB|NewsBlur|Notion|Sogou|Tumblr|Viber|WhatsApp|AP3A\."
)
_BROWSER = re.compile(r"Mozilla/5\.0 \((?!.*(compatible|http)).*AppleWebKit/")
_DEVICE_SIGNS = (
    ("", re.compile(r"smart-?tv|android tv|googletv|crkey|; aft[a-z]|playstation|xbox|nintendo")),
    ("tablet", re.compile(r"ipad|tablet(?! pc)|kindle|silk/")),
    ("mobile", re.compile(r"mobi|iphone|ipod|opera mini")),
    ("tablet", re.compile(r"mozilla.*android")),  # Android browsers say "Mobile" on phones only.
    ("desktop", re.compile(r"windows nt|macintosh|x11")),
)


class Agent(NamedTuple):
    is_bot: bool
    #: One of `campaigns.names.DEVICES`, or "" if the header does not tell.
    device: str


def read_agent(header: str) -> Agent:
    return _read(header[:_LONGEST])


@lru_cache(maxsize=8192)
def _read(header: str) -> Agent:
    lower = header.lower()
    rest = _APPS.sub("", header) if _BROWSER.match(header) else header
    is_bot = _CALLS_ITSELF_A_BOT.search(lower) or any(bot.search(rest) for bot in _LISTED_BOTS)
    device = next((name for name, signs in _DEVICE_SIGNS if signs.search(lower)), "")
    return Agent(bool(is_bot), device)
