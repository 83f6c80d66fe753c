"""Sponsorships, frequency caps and rivals on the command line."""

import pytest
from django.core.management import CommandError

from tests.desk.commands.test_selling_commands import answer, flight, run
from tests.factories import booked, placement, traffic
from tests.inventory.availability.test_deals import TWO_PLACEMENTS, advertiser, sponsor, visitors

pytestmark = pytest.mark.django_db


def test_a_takeover_is_offered_less_than_a_sponsorship_of_one_slot():
    traffic(1000)
    placement(slots=2)
    sponsor(35, name="Boots")

    assert answer("availability", *flight(), "--sponsorship")["available_share"] == 100
    said = run("availability", *flight(), "--sponsorship", "--takeover", "--share", "70%")
    assert "A sponsor can have 65% of the page views." in said
    assert "In the way: Boots" in said
    assert "Would fit: Lower the share to 65%" in said


def test_a_cap_says_what_it_costs():
    traffic(1400)
    visitors({1: 200, 8: 150})

    assert "leaves 450 of 1,400" in run("availability", *flight(1, 1), "--frequency-cap", "2/day")
    with pytest.raises(CommandError, match="from 1 to 100"):
        run("availability", *flight(), "--frequency-cap", "0/day")


def test_a_category_keeps_off_its_rivals_pages():
    traffic(TWO_PLACEMENTS)
    booked(1100, 1, 1, once_per_page=True, advertiser=advertiser("North", "banks"))
    asked = answer("availability", *flight(1, 1), "--once-per-page", "--category", "Banks")

    assert asked["available"] == 700
