"""Sponsorships, frequency caps and categories in files."""

from decimal import Decimal

import pytest

from campaigns.models import Advertiser, Contract, Preferences
from desk.imports.export import contract_rows
from desk.spreadsheets import WRITERS
from tests.desk.imports.files import import_contracts, refusal, xlsx
from tests.factories import booked, day, text_ad, traffic
from tests.inventory.availability.test_deals import TWO_PLACEMENTS, advertiser

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def site():
    traffic(TWO_PLACEMENTS)
    Preferences(views_a_visitor=2).save()


def file(headings, *rows):
    lines = (f"{day(1)},{day(2)},{row}" for row in rows)
    return "\n".join([f"start,end,advertiser,contract,{headings}", *lines])


def stored():
    terms = ("name", "impressions", "share", "takeover", "frequency_cap", "frequency_period")
    return list(Contract.objects.order_by("name").values_list(*terms, "advertiser__category"))


@pytest.mark.parametrize("file_format", WRITERS)
def test_an_export_imports_again_unchanged(file_format):
    ads = [text_ad(), text_ad(text="Another")]
    booked(None, share=Decimal("0.5"), advertiser=advertiser("North", "Banks"), creatives=ads)
    booked(None, 12, 12, share=Decimal(100), takeover=True)
    booked(200, frequency_cap=3, frequency_period="flight")
    before, exported = stored(), WRITERS[file_format](contract_rows(Contract.objects.all()))

    assert import_contracts(exported)["unchanged"] == 3
    Contract.objects.all().delete()
    Advertiser.objects.all().delete()
    import_contracts(exported)
    assert stored() == before


def test_a_file_of_sponsorships_needs_no_impressions_column():
    import_contracts(file("Share (%)", "North,A,25%", 'South,B,"12,5"'))
    assert [row[2] for row in stored()] == [25, 12.5]
    assert "cannot be empty" in str(refusal(import_contracts, file("share", "North,C,")))


@pytest.mark.parametrize(("cell", "doubt"), [(0.25, "0.25% or 25%"), (1, "1.00% or 100%")])
def test_a_workbooks_percent_format_is_not_taken_for_a_tiny_share(cell, doubt):
    rows = [["advertiser", "contract", "start", "end", "share"], ["N", "A", day(1), day(2), cell]]
    assert doubt in str(refusal(import_contracts, xlsx(Deals=rows)))


def test_rivals_in_one_file_compete_whichever_row_names_the_category():
    rows = "North,A,2400,yes,", "South,B,2400,yes,banks", "North,C,10,no,Banks"
    refused = refusal(import_contracts, file("impressions,once_per_page,category", *rows))

    assert "“B” needs 2,400" in str(refused)
    assert not Advertiser.objects.exists()


def test_a_category_is_changed_only_when_asked_and_only_to_one():
    advertiser("North", "banks")
    moved = file("impressions,category", "North,A,10,insurers")

    assert "North is in “banks”" in str(refusal(import_contracts, moved))
    two = file("impressions,category", "North,A,10,insurers", "North,B,10,brokers")
    assert "Make them agree" in str(refusal(import_contracts, two, update=True))
    import_contracts(moved, update=True)
    assert Advertiser.objects.get().category == "insurers"
