from campaigns.models.advertiser import Advertiser
from campaigns.models.attribute import Attribute, AttributeValue
from campaigns.models.constraint import Constraint
from campaigns.models.contract import Contract
from campaigns.models.creative import Ad, Creative, HouseAd
from campaigns.models.delivery import DailyTotal, Delivery
from campaigns.models.placement import Placement
from campaigns.models.preferences import Preferences
from campaigns.models.revision import Revision
from campaigns.models.segment import Segment

__all__ = [
    "Ad",
    "Advertiser",
    "Attribute",
    "AttributeValue",
    "Constraint",
    "Contract",
    "Creative",
    "DailyTotal",
    "Delivery",
    "HouseAd",
    "Placement",
    "Preferences",
    "Revision",
    "Segment",
]
