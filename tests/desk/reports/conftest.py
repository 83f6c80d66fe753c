from decimal import Decimal
from types import SimpleNamespace

import pytest

from campaigns.models import Advertiser
from tests.factories import booked, deliver, text_ad


@pytest.fixture
def sales(db):
    """Two advertisers with a contract each, delivered yesterday and the day before."""

    def sell(advertiser, name, **fields):
        owner = Advertiser.objects.create(name=advertiser)
        ads = [text_ad(name=f"{name} ad")]
        sold = booked(
            10_000, -5, -1, advertiser=owner, name=name, status="completed", creatives=ads, **fields
        )
        return sold, ads[0]

    boots, boot_ad = sell("Acme, Inc.", "Boots", price=Decimal(10))
    tea, tea_ad = sell("Brew", "Tea", pricing="cpc", price=Decimal("0.5"))
    deliver(boots, 1000, 10, -2, "morning", boot_ad, placement="top", section="sports")
    deliver(boots, 3000, 15, -1, "evening", boot_ad, placement="side", section="news")
    deliver(tea, 500, 20, -1, "morning", tea_ad, placement="top", section="news")
    deliver(tea, 200, 2, -1, placement="side")
    return SimpleNamespace(boots=boots, tea=tea, acme=boots.advertiser, brew=tea.advertiser)
