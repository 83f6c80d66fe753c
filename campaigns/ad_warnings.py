"""What staff should know about an ad that can be saved, but may not run as they expect."""

import re
from collections.abc import Iterable, Iterator

from campaigns import macros
from campaigns.errors import Refusal
from campaigns.models import Ad, Contract, HouseAd, Placement
from campaigns.names import DEVICE, DEVICES, PLACEMENT
from campaigns.sizes import describe_sizes
from campaigns.targeting import Targeting
from campaigns.wording import date_span, listed

_INSECURE = re.compile(
    r"""(?:\bsrc\s*=|\burl\()\s*["']?http://(?!localhost\b|127\.0\.0\.1\b)([\w.-]+)""", re.I
)


def ad_warnings(ad: Ad, placements: Iterable[Placement] | None = None) -> list[str]:
    """Sentences about an ad. `placements` are the site's, for a caller that has them at hand."""
    if not ad.active:
        return []
    try:
        warnings = list(_about_content(ad))
    except Refusal as refusal:  # Its bundle has gone from storage.
        warnings = [str(refusal)]
    size = size_warning(ad, Placement.objects.all() if placements is None else placements)
    return [*filter(None, [size, _days_warning(ad)]), *warnings]


def size_warning(ad: Ad, placements: Iterable[Placement]) -> str:
    """Why the ad fits none of the placements and devices that it is meant for, or ""."""
    if isinstance(ad, HouseAd):
        placements = ad.placements.all() or placements
    contract = _contract(ad)
    targeting = contract.full_targeting if contract else Targeting()
    places = [
        (placement, device)
        for placement in placements
        for device in DEVICES
        if placement.active and _allows(targeting, {PLACEMENT: placement.name, DEVICE: device})
    ]
    if ad.size is None or not places or any(p.takes(ad.size, device) for p, device in places):
        return ""
    taken = {size for placement, device in places for size in placement.sizes_on(device)}
    return (
        f"It is {describe_sizes([ad.size])}, which fits none of its placements. "
        f"They take {describe_sizes(taken)}."
    )


def _allows(targeting: Targeting, values: dict[str, str]) -> bool:
    return all(c.allows(values[c.attribute]) for c in targeting.clauses if c.attribute in values)


def _contract(ad: Ad) -> Contract | None:
    return getattr(ad, "contract", None)


def _days_warning(ad: Ad) -> str:
    contract = _contract(ad)
    if contract is None or ad.runs_between(contract.start, contract.end):
        return ""
    return f"Its days lie outside the flight, {date_span(contract.start, contract.end)}."


def _about_content(ad: Ad) -> Iterator[str]:
    loaded = [*ad.pixel_urls, ad.image_url if ad.kind == Ad.Kind.IMAGE and not ad.image else ""]
    text = "\n".join([ad.markup, ad.click_url, *(f"src={address}" for address in loaded)])
    if unknown := macros.unknown_macros(text):
        yield f"Adlot does not know {listed(unknown[:5])}, and will not fill that in."
    if hosts := sorted(set(_INSECURE.findall(text))):
        yield f"It loads from {listed(hosts[:5])} by http://, which https pages block."
    links = ad.links
    if links.destination != ad.click_url:
        yield f"It has no destination, so clicks go to {links.destination[:200]}, from its code."
    elif ad.is_framed and not links.needs_destination:
        yield (
            "It has no click macro and no clickTag, so only its own links to the hosts that it "
            "names count as clicks."
        )
