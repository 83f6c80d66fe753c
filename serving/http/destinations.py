"""Where a click leads: always to the address stored with the ad."""

from contextlib import suppress
from string import punctuation
from urllib.parse import quote

from campaigns.models import Creative, HouseAd
from serving.connections import freshen_connection
from serving.decision.server import AdServer, NotReady
from serving.events.tokens import HOUSE, Ticket


def destination(server: AdServer, ticket: Ticket) -> str:
    """The address, changed only where a header cannot carry it; "" if the ad has none."""
    return quote(_stored(server, ticket), safe=punctuation)


def _stored(server: AdServer, ticket: Ticket) -> str:
    """The destination that is stored with the ticket's ad.

    Recent ads are in memory. An old one is looked up, and a deleted one in its history.
    """
    is_house = ticket.contract_id == HOUSE
    with suppress(NotReady, KeyError):
        return server.snapshot.destinations[is_house, ticket.ad_id]
    freshen_connection()
    model = HouseAd if is_house else Creative
    ad = model.objects.filter(id=ticket.ad_id).first()
    ad = ad or model.history.filter(id=ticket.ad_id).first()
    return ad.click_url if ad else ""
