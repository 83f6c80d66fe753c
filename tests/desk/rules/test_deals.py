"""Shares and caps mean the same in the admin, in the API and in a file."""

from decimal import Decimal

import pytest

from campaigns.frequency import CAP_RANGE
from campaigns.models import Contract, Preferences
from campaigns.models.contract import GOAL_AND_SHARE, SHARE_AND_CAP, SHARE_RANGE
from tests.factories import booked


@pytest.fixture(autouse=True)
def visitors(berlin):
    Preferences(views_a_visitor=2).save()


def test_a_sponsorship_needs_no_impressions_and_reads_back_its_estimate(write):
    contract = write(impressions=None, share="12.5", takeover=True)
    assert (contract.share, contract.takeover, contract.impressions) == (12.5, True, 1250)
    assert write(impressions=None, share="30").impressions == 3000


def test_a_goal_becomes_a_sponsorship_and_a_goal_again(write):
    write(impressions=700)
    assert write(impressions=None, share="20").impressions == 2000
    contract = write(impressions=900, share=None)
    assert (contract.share, contract.impressions) == (None, 900)


def test_a_cap_is_set_and_taken_off(write):
    assert (
        str(write(impressions=300, frequency_cap=4, frequency_period="week").frequency) == "4/week"
    )
    assert write(impressions=300, frequency_cap=None).frequency is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"impressions": None, "share": "100.5"}, SHARE_RANGE),
        ({"impressions": None, "share": "25000"}, SHARE_RANGE),
        ({"impressions": None, "share": "0"}, SHARE_RANGE),
        ({"share": "20"}, GOAL_AND_SHARE),
        ({"takeover": True}, "A takeover is a sponsorship, so give its share."),
        ({"frequency_cap": 0}, CAP_RANGE),
        ({"frequency_cap": 70_000}, CAP_RANGE),
        ({"impressions": None, "share": "20", "frequency_cap": 2}, SHARE_AND_CAP),
    ],
)
def test_impossible_terms_are_refused_in_the_same_words(write, fields, message):
    assert message in write(**fields)
    assert not Contract.objects.exists()


def test_a_share_beside_the_stored_goal_is_refused_too(write):
    write(impressions=1000)
    assert GOAL_AND_SHARE in write(impressions=1000, share="20")


@pytest.mark.slow
def test_a_share_that_is_too_large_is_refused_with_what_is_left(write):
    write(impressions=None, share="10")
    booked(None, share=Decimal(65), name="The other")
    assert "Only 35% of the page views is left" in write(impressions=None, share="36")
