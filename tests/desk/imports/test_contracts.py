from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from campaigns import clock
from campaigns.models import Advertiser, Contract, Creative
from tests import factories
from tests.desk.imports.files import import_contracts, notes, refusal

HEAD = "advertiser,contract,start,end,impressions"
FLIGHT = "2027-05-03,2027-05-12"


@pytest.fixture(autouse=True)
def site(db):
    """Ten thousand impressions in `FLIGHT`, four thousand of them on sports."""
    with clock.simulated(lambda: datetime(2027, 5, 2, 12, tzinfo=UTC)):
        factories.traffic({"section=sports": 400, "section=news": 600})
        yield


def test_a_spreadsheet_of_deals():
    Advertiser.objects.create(name="Acme")
    result = import_contracts(
        "Deals for May\n\nClient;Campaign;Start date;End date;Goal;Targeting;Weight;CPM (EUR);"
        "Ad text;Image URL;Landing page;Region\n"
        "ACME;Spring;03.05.2027;13.05.2027;4.000;Section = Sports;1,5;4,50 €;Buy;;https://a.example;Jo\n"
        "#1 Pizza;Slice;03.05.2027;13.05.2027;2k;;;;;https://b.example/a.png;https://b.example;\n"
        "Total;;;;6.000\n"
    )
    spring, pizza = Contract.objects.order_by("pk")
    assert (result["booked"], result["left_out"]) == (2, {"Region": "not recognised"})
    assert (spring.advertiser.name, spring.end) == ("Acme", date(2027, 5, 13))
    assert (spring.impressions, spring.targeting) == (4000, "section=sports")
    assert (spring.importance, spring.price) == (Decimal("1.5"), Decimal("4.5"))
    assert [c.creatives.get().kind for c in (spring, pizza)] == ["text", "image"]


def test_rows_are_booked_in_order_or_not_at_all():
    bad = refusal(import_contracts, f"{HEAD}\nA,One,{FLIGHT},6000\nB,Two,{FLIGHT},6000\n")
    assert "Row 3, column “impressions”, value “6000”: Only 4,000 impressions" in str(bad)
    assert not Contract.objects.exists()
    assert not Advertiser.objects.exists()


def test_problems_of_every_kind_are_listed_together():
    bad = refusal(
        import_contracts,
        f"{HEAD},targeting,ad_text,click_url\n"
        f"A,One,{FLIGHT},10,section=sprots,,\n"
        f",Two,{FLIGHT},10,,,\n"
        "A,Three,2027-05-12,2027-05-03,10,,,\n"
        f"A,Four,{FLIGHT},99999,,,\n"
        f"A,Five,{FLIGHT},10,,Buy,javascript:alert(1)\n"
        f"A,four,{FLIGHT},10,,,\n"
        "A,Six,2026-05-03,2026-05-12,10,,,\n",
    )
    columns = ["targeting", "advertiser", "end", "impressions", "click_url", "contract", "end"]
    assert [(p.row, p.column) for p in bad.problems] == list(enumerate(columns, 2))
    assert "Did you mean “sports”?" in str(bad)


def test_mid_flight_only_the_rest_is_claimed():
    import_contracts(f"{HEAD},Delivered\nA,One,2027-04-01,2027-05-12,50000,49000\n")
    assert Contract.objects.with_totals().get().delivered == 49_000
    assert factories.available(0, 10) == 9_500


def test_a_finished_deal_is_kept_as_completed():
    result = import_contracts(f"{HEAD},status\nA,One,2027-04-01,2027-04-12,500,Live\n")
    assert Contract.objects.get().status == "completed"
    assert "Over already" in notes(result)


def test_a_dry_run_books_nothing():
    result = import_contracts(f"{HEAD}\nA,One,{FLIGHT},10\n", dry_run=True)
    assert result["booked"] == 1
    assert "No ad yet" in notes(result)
    assert not Advertiser.objects.exists()


def test_a_repeated_row_gives_another_ad():
    import_contracts(f"{HEAD},ad_text\nA,One,{FLIGHT},10,Buy\nA,One,{FLIGHT},10,Try\n,One,,,,See\n")
    assert [c.text for c in Contract.objects.get().creatives.all()] == ["Buy", "Try", "See"]


def test_the_same_file_again_changes_nothing():
    file = f"{HEAD},ad_text\nA,One,{FLIGHT},10000,Buy\n"
    import_contracts(file)
    result = import_contracts(file)
    assert (result["booked"], result["unchanged"], Creative.objects.count()) == (0, 1, 1)


def test_a_change_must_be_asked_for_and_must_fit():
    import_contracts(f"{HEAD},cpm\nA,One,{FLIGHT},6000,3\n")
    larger = f"{HEAD}\nA,One,{FLIGHT},10000\n"
    assert "differs in impressions" in str(refusal(import_contracts, larger))
    assert "Only 10,000" in str(refusal(import_contracts, larger[:-2] + "1", update=True))
    assert import_contracts(larger, update=True)["updated"] == 1
    assert Contract.objects.values_list("impressions", "price").get() == (10_000, 3)


def test_both_date_columns_settle_the_order():
    import_contracts(f"{HEAD}\nA,One,5/3/27,5/13/27,10\n")
    assert Contract.objects.get().start == date(2027, 5, 3)


@pytest.mark.parametrize(
    ("headings", "cells", "cause"),
    [
        ("cpm,cpc", "4,1", "one price"),
        ("cpm", "1.250", "two ways"),
        ("status", "pasued", "Did you mean “paused”?"),
        ("status", "held", "until when"),
        ("saved_targeting", "Fans", "no such saved targeting"),
        ("image_file", "creatives/../../secret", "no such image"),
        ("ad_text,ad_size", "Buy,large", "300x250"),
        ("targeting", "#REF!", "spreadsheet's error"),
    ],
)
def test_refusals_name_their_cause(headings, cells, cause):
    assert cause in str(refusal(import_contracts, f"{HEAD},{headings}\nA,One,{FLIGHT},10,{cells}"))


@pytest.mark.parametrize(
    "row",
    [
        "2027-04-01,2027-04-12,500,Live,",
        f"{FLIGHT},500,held,2027-05-01",
        f"{FLIGHT},500,booked,2027-05-01",
    ],
)
def test_a_row_that_time_has_overtaken_imports_again_unchanged(row):
    file = f"{HEAD},status,hold_until\nA,One,{row}\n"
    import_contracts(file)
    assert import_contracts(file)["unchanged"] == 1


def test_only_a_file_that_says_so_switches_an_ad_back_on():
    import_contracts(f"{HEAD},ad_text,ad_active\nA,One,{FLIGHT},10,Buy,no\n")
    import_contracts(f"{HEAD},ad_text\nA,One,{FLIGHT},20,Buy\n", update=True)
    assert not Creative.objects.get().active
    import_contracts(f"{HEAD},ad_text,ad_active\nA,One,{FLIGHT},20,Buy,yes\n", update=True)
    assert Creative.objects.get().active
