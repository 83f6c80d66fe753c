"""Script text, and a book too large to read row by row."""

from django.db import connection

from campaigns.delivery import add_delivery
from campaigns.models import Advertiser, Contract, Creative, Delivery
from tests.factories import contract, day, segment, text_ad

SCRIPT = '"><script>alert(1)</script><img src=x onerror=alert(1)>'


def crowd(count, advertiser=None):
    """Finished contracts, each with an advertiser, a creative and delivery today."""
    names = [f"Crowd {number}" for number in range(count)]
    owners = Advertiser.objects.bulk_create(Advertiser(name=name) for name in names)
    contracts = Contract.objects.bulk_create(
        contract(1000, -9, 0, name=o.name, advertiser=advertiser or o, status="completed", price=3)
        for o in owners
    )
    ads = Creative.objects.bulk_create(text_ad(contract=sold) for sold in contracts)
    where = {"date": day(0), "segment_id": segment(placement="top", section="news")}
    add_delivery([Delivery(contract=a.contract, creative=a, impressions=7, **where) for a in ads])
    if connection.vendor == "postgresql":
        # Autovacuum cannot see into the test's transaction, and the planner would expect one row.
        connection.cursor().execute("ANALYZE")
