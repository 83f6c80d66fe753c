"""Two advertisers with a contract of one name, in files."""

import pytest

from campaigns.models import Advertiser, Attribute, Contract
from tests.desk.imports.files import import_contracts, import_delivery, notes, refusal
from tests.factories import booked, day, traffic


@pytest.fixture(autouse=True)
def _site(db):
    traffic(1000)


def sale(advertiser):
    return booked(700, -2, 9, name="Sale", advertiser=Advertiser.objects.create(name=advertiser))


def deals(*rows):
    lines = [f"{who},Sale,{day(1)},{day(9)},{goal},Ad,https://a.example/" for who, goal in rows]
    return "\n".join(["advertiser,contract,start,end,impressions,ad_text,click_url", *lines])


def counts(*rows):
    lines = [f"{day(-1)},{who},sale,{shown},0" for who, shown in rows]
    return "\n".join(["date,Advertiser,contract,impressions,clicks", *lines])


def stored(field="impressions"):
    return dict(Contract.objects.with_totals().values_list("advertiser__name", field))


def test_one_file_books_both_and_an_update_changes_each_its_own():
    import_contracts(deals(("Acme", 300), ("Brew", 400)))
    assert import_contracts(deals(("Acme", 300), ("Brew", 400)))["unchanged"] == 2
    import_contracts(deals(("brew", 450)), update=True)
    assert stored() == {"Acme": 300, "Brew": 450}


def test_a_later_file_books_a_namesake_and_says_so():
    sale("Acme")
    assert "another advertiser" in notes(import_contracts(deals(("Brew", 400))))
    assert stored() == {"Acme": 700, "Brew": 400}


def test_an_update_moves_the_only_contract_of_that_name_unless_it_has_its_own_row():
    sale("Acme")
    assert "Moved from “Acme” to “Brew”" in notes(
        import_contracts(deals(("Brew", 40)), update=True)
    )
    import_contracts(deals(("Cora", 50), ("Brew", 60)), update=True)
    assert stored() == {"Brew": 60, "Cora": 50}


@pytest.mark.parametrize(("here", "rows"), [("AB", "C"), ("A", "BC")])
def test_an_update_that_could_mean_several_is_refused(here, rows):
    for advertiser in here:
        sale(advertiser)
    file = deals(*((advertiser, 40) for advertiser in rows))
    assert "unclear which" in str(refusal(import_contracts, file, update=True))
    assert stored() == dict.fromkeys(here, 700)


def test_a_further_ad_needs_its_advertiser_only_when_the_name_is_shared():
    further = f"\n,Sale,{day(1)},{day(9)},,Second,https://a.example/"
    shared = deals(("Acme", 300), ("Brew", 400)) + further
    assert "Say whose" in str(refusal(import_contracts, shared))
    import_contracts(deals(("Acme", 300)) + further)
    assert Contract.objects.get().creatives.count() == 2


def test_delivery_goes_to_the_advertiser_that_the_row_names():
    sale("Acme"), sale("Brew")
    import_delivery(counts(("ACME", 30), ("Brew", 50), ("Acme", 4)))
    assert stored("delivered") == {"Acme": 34, "Brew": 50}
    assert not Attribute.objects.exists()


def test_delivery_asks_whose_a_shared_name_is():
    sale("Acme"), sale("Brew")
    text = str(refusal(import_delivery, f"date,contract,impressions,clicks\n{day(-1)},Sale,9,0"))
    assert all(word in text for word in ("Whose", "Acme", "Brew", "advertiser=COLUMN"))


def test_a_name_that_one_contract_has_is_enough():
    sale("Acme")
    import_delivery(counts(("Acme Corporation", 30)))
    assert stored("delivered") == {"Acme": 30}


def test_two_advertisers_rows_are_never_added_to_one_contract():
    sale("Acme")
    file = counts(("Acme", 30), ("Brew", 50))
    assert "not for “Brew”" in str(refusal(import_delivery, file))
    import_delivery(file, create_contracts=True)
    assert stored("delivered") == {"Acme": 30, "Brew": 50}


def test_the_draft_of_a_delivery_file_is_not_booked_a_second_time():
    import_delivery(counts(("", 30)), create_contracts=True)
    assert "exists already" in str(refusal(import_contracts, deals(("Acme", 300))))
    import_contracts(deals(("Acme", 300)), update=True)
    assert stored("delivered") == {"Acme": 30}
