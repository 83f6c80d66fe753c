import pytest

from campaigns.models import Preferences
from scheduling.runs import publish
from tests.factories import booked, deliver, traffic

pytestmark = pytest.mark.django_db


@pytest.fixture
def site(time):
    """One contract does far better on sports, and the other runs on news only."""
    Preferences(estimator="raw", explorer="none", holdout=10).save()
    traffic({"section=sports": 3000, "section=news": 1000})
    wide, news = booked(5000, 0, 4), booked(2500, 0, 4, "section=news")
    deliver(wide, 10_000, 500, on=None, section="sports")
    deliver(wide, 10_000, 50, on=None, section="news")
    return publish()[0].days.first().table(), wide.pk, news.pk


def request(**values):
    return {"placement": "default", "daypart": "morning", "weekday": "monday"} | values


def close(shares):
    return pytest.approx(shares, rel=0.005)


def test_a_known_segment_gets_its_row(site):
    table, wide, news = site
    assert table.knows(request(section="sports"))
    assert table.shares(request(section="sports"), [wide], 1) == close({wide: 1040 / 3000})
    assert table.shares(request(section="news"), [wide, news], 1) == close({news: 0.52})


def test_the_holdout_ignores_clicks(site):
    table, wide, news = site
    shares = table.shares(request(section="news"), [wide, news], 1, holdout=True)
    assert (table.holdout_share, shares) == (0.1, close({wide: 0.26, news: 0.52}))


def test_a_newly_measured_attribute_takes_after_the_segment_it_refines(site):
    table, wide, _ = site
    finer = request(section="sports", device="mobile")
    assert not table.knows(finer)
    assert table.shares(finer, [wide], 1) == close({wide: 1040 / 3000})


def test_an_unseen_segment_gets_eligible_ads_within_its_cap(site):
    table, wide, _ = site
    assert table.shares(request(section="arts"), [wide, 999], 1) == close({wide: 0.26})
    assert table.shares(request(placement="new"), [wide], 0.1) == {wide: 0.1}
    assert table.shares(request(section="arts"), [], 1) == {}
