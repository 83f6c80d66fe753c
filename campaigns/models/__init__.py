from campaigns.models.advertiser import Advertiser
from campaigns.models.agency import Agency
from campaigns.models.attribute import Attribute, AttributeValue
from campaigns.models.audience import AudienceCount
from campaigns.models.constraint import Constraint
from campaigns.models.contract import Contract
from campaigns.models.creative import Ad, Creative, HouseAd
from campaigns.models.delivery import DailyTotal, Delivery
from campaigns.models.order import Order
from campaigns.models.placement import Placement
from campaigns.models.preferences import Preferences
from campaigns.models.revision import Revision
from campaigns.models.segment import Segment

__all__ = [
    "Ad",
    "Advertiser",
    "Agency",
    "Attribute",
    "AttributeValue",
    "AudienceCount",
    "Constraint",
    "Contract",
    "Creative",
    "DailyTotal",
    "Delivery",
    "HouseAd",
    "Order",
    "Placement",
    "Preferences",
    "Revision",
    "Segment",
]
