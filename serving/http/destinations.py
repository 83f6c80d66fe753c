"""Where a click leads: to the ad's destination, or to an address on a host that the ad names."""

from contextlib import suppress
from string import punctuation
from urllib.parse import quote

from django.db import Error as DatabaseError

from campaigns import macros
from campaigns.errors import Refusal
from campaigns.links import Links
from campaigns.models import Ad, Creative, HouseAd
from serving.connections import freshen_connection
from serving.decision.server import AdServer, NotReady
from serving.events.tokens import HOUSE, Ticket
from serving.waiting import Resource, about_to_use


def destination(server: AdServer, ticket: Ticket, appended: str = "") -> str:
    """The address, changed only in its macros and where a header cannot carry it; "" if none.

    `appended` is what follows the click link.
    """
    address = macros.fill(_links(server, ticket, appended).landing(appended), "", macros.Consent())
    return quote(address, safe=punctuation)


def _links(server: AdServer, ticket: Ticket, appended: str) -> Links:
    """Running ads are in memory, and the destinations of recent ones. Others are looked up."""
    key, remembered = (ticket.contract_id == HOUSE, ticket.ad_id), ""
    with suppress(NotReady):
        if ad := server.snapshot.ads.get(key):
            return _links_of(ad) if appended or not ad.click_url else Links(ad.click_url)
        remembered = server.snapshot.destinations.get(key, "")
    if remembered and not appended:
        return Links(remembered)
    try:
        ad = _stored(*key)
    except DatabaseError:
        if not remembered:
            raise
    return _links_of(ad) if ad else Links(remembered)


def _links_of(ad: Ad) -> Links:
    with suppress(Refusal, OSError):  # Its bundle cannot be read.
        if ad.kind == Ad.Kind.BUNDLE:
            about_to_use(Resource.STORAGE)
        return ad.links
    return Links.of(ad.click_url)


def _stored(is_house: bool, pk: int) -> Ad | None:
    """The ad as it is stored or, if it was deleted, as its history has it."""
    freshen_connection()
    model = HouseAd if is_house else Creative
    ad: Ad | None = model.objects.filter(id=pk).first()
    if ad is None and (last := model.history.filter(id=pk).first()):
        ad = last.instance
    return ad
