"""The markup that a publisher pastes into a page."""

from html import escape

from campaigns.models import Placement
from campaigns.names import BUILT_IN, DEVICE, OTHER
from campaigns.vocabulary import Vocabulary
from serving.decision.banners import ROOT
from serving.events.unknown import COUNTRY


def script_snippet(origin: str) -> str:
    return f'<script async src="{escape(origin)}{ROOT}tag.js"></script>'


def slot_snippet(placement: Placement, examples: dict[str, str]) -> str:
    pairs = {"adlot": placement.name, **examples}
    return f"<div {' '.join(f'data-{n}={_quoted(v)}' for n, v in pairs.items())}></div>"


def example_attributes(vocabulary: Vocabulary, *, detects_country: bool) -> dict[str, str]:
    """One value of each attribute that only the page can know."""
    automatic = {*BUILT_IN, DEVICE, *([COUNTRY] if detects_country else [])}
    return {
        name: values[0]
        for name, values in vocabulary.values.items()
        if name not in automatic and values[0] != OTHER
    }


def _quoted(value: str) -> str:
    return f'"{escape(value)}"'
