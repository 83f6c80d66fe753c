import pytest

from campaigns.models import Advertiser
from desk.roles import AD_OPERATIONS
from tests.desk.api.clients import client_of
from tests.desk.reports.conftest import sales
from tests.desk.staff import staff
from tests.factories import day, traffic

__all__ = ["sales"]


@pytest.fixture
def api(db):
    return client_of(staff(AD_OPERATIONS))


@pytest.fixture
def order(db):
    """The body of a booking, on ten days that have 6,000 views of sports and 4,000 of news."""
    traffic({"section=sports": 600, "section=news": 400}, days=range(1, 16))
    return {
        "advertiser": Advertiser.objects.create(name="Acme").pk,
        "name": "Spring",
        "start": str(day(1)),
        "end": str(day(10)),
        "impressions": 5000,
        "targeting": "section=sports",
    }
