"""Hands counts of ads to the review, as the roll-up would."""

from campaigns import clock
from campaigns.models import HouseAd
from inventory.models import Confirmation, Handout
from inventory.traffic.confirmed import add_confirmations
from inventory.traffic.rendering import PERIOD, add_handouts, review_handouts
from tests.factories import placement


def review(*counts, on="default", device=""):
    """Each count is an ad, or `None` for one that is not judged, then served and confirmed."""
    place = {"placement": placement(on), "device": device}
    period = int(clock.now().timestamp()) - 2 * PERIOD
    add_handouts(
        [
            Handout(
                period=period,
                house=ad is None or isinstance(ad, HouseAd),
                ad_id=ad.pk if ad else 0,
                served=served,
                confirmed=confirmed,
                **place,
            )
            for ad, served, confirmed in counts
        ]
    )
    requests = sum(served for _, served, _ in counts)
    add_confirmations([Confirmation(date=clock.today(), requests=requests, **place)])
    review_handouts()


def find_failing(ad, on="default"):
    review((ad, 20, 0), (None, 20, 20), on=on)
