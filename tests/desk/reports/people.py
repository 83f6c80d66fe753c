"""Staff in each role, and a book too large to read row by row."""

from django.contrib.auth.models import Group, User

from campaigns.delivery import add_delivery
from campaigns.models import Advertiser, Contract, Creative, Delivery
from desk.roles import create_roles
from tests.factories import contract, day, segment, text_ad

SCRIPT = '"><script>alert(1)</script><img src=x onerror=alert(1)>'


def staff(role, **fields):
    """With no role, a member of staff who may do nothing."""
    create_roles()
    user = User.objects.create_user(f"user{User.objects.count()}", is_staff=True, **fields)
    user.groups.set(Group.objects.filter(name=role))
    return user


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
