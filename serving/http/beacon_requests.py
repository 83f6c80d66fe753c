"""Requests that confirm several ads at once, parsed and checked."""

from typing import NamedTuple

from serving import quick_json
from serving.http.incoming import BadRequest

MAX_BEACONS = 200

_EXAMPLE = '{"impressions": ["<impression_url>"]}'


class Beacons(NamedTuple):
    """Each list holds the tokens of impression links."""

    impressions: list[str]
    viewable: list[str]
    #: Whether the client will report those of `impressions` that become viewable.
    measurable: bool


def read_beacons(content: bytes) -> Beacons:
    """The beacons in a JSON body. An ad is named by its impression link, or the token in that."""
    try:
        body = quick_json.loads(content)
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict) or not body.keys() & {"impressions", "viewable"}:
        raise BadRequest(f"Send a JSON object like {_EXAMPLE}.")
    impressions, viewable = _tokens(body, "impressions"), _tokens(body, "viewable")
    if len(impressions) + len(viewable) > MAX_BEACONS:
        raise BadRequest(f"One request can have at most {MAX_BEACONS} beacons.")
    if not isinstance(measurable := body.get("measurable", False), bool):
        raise BadRequest("“measurable” must be true or false.")
    return Beacons(impressions, viewable, measurable)


def _tokens(body: dict[str, object], key: str) -> list[str]:
    links = body.get(key, [])
    if isinstance(links, list):
        tokens = [link.rpartition("/")[2] for link in links if isinstance(link, str)]
        if len(tokens) == len(links):
            return tokens
    raise BadRequest(f"“{key}” must be a list of impression links.")
