"""Prices and targeting as ad servers and media plans lay them out."""

from decimal import Decimal

import pytest

from campaigns.models import Contract
from tests import factories
from tests.desk.imports.files import import_contracts, refusal
from tests.desk.imports.test_admin import send, submit
from tests.factories import day

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def site(db):
    factories.traffic({"section=sports": 600, "section=news": 400}, days=range(1, 4))


def plan(headings, *rows):
    lines = (f"Acme,Line {n},{day(1)},{day(3)},50,{row}\n" for n, row in enumerate(rows))
    return f"Advertiser,Line item,Start,End,Impressions,{headings}\n{''.join(lines)}"


def stored(*fields):
    return list(Contract.objects.order_by("name").values_list(*fields))


def test_a_cost_type_says_what_the_rate_is_for():
    import_contracts(plan("Rate,Cost type", "4,CPM", "0.35,cpc", "90,CPD", "700,Flat fee"))
    assert stored("pricing", "price") == [
        (Contract.Pricing.CPM, 4),
        (Contract.Pricing.CPC, Decimal("0.35")),
        (Contract.Pricing.CPD, 90),
        (Contract.Pricing.FLAT, 700),
    ]


@pytest.mark.parametrize(
    ("headings", "row", "cause"),
    [
        ("Rate,Cost type", "4,CPA", "no such kind of price"),
        ("Rate,Cost type", "4,", "Say what the price is for"),
        ("CPM,Cost type", "4,CPC", "column of another kind"),
        ("Net CPM,Order,Discount", "4,Spring,10%", "may have them off already"),
        ("Section", "sprots", "Did you mean “sports”?"),
    ],
)
def test_refusals(headings, row, cause):
    assert cause in str(refusal(import_contracts, plan(headings, row)))


def test_a_column_named_for_an_attribute_is_targeting():
    rows = ["Sports,7.25,", '"news, sports",1,', "ROS,1,", "not news,1,daypart=morning"]
    import_contracts(plan("Section,Net CPM,Targeting", *rows))
    assert stored("targeting", "price") == [
        ("section=sports", Decimal("7.25")),
        ("section=news|sports", 1),
        ("", 1),
        ("daypart=morning; section!=news", 1),
    ]


def test_an_update_keeps_the_rules_on_other_attributes():
    import_contracts(plan("Targeting", "section=news; daypart=morning"))
    assert import_contracts(plan("Section", "news"))["unchanged"] == 1
    import_contracts(plan("Section", "sports"), update=True)
    assert stored("targeting") == [("daypart=morning; section=sports",)]


@pytest.mark.parametrize(
    ("heading", "cell", "role", "field", "value"),
    [
        ("Total cost", "250", "flat_fee", "price", 250),
        ("Agreed", "$3.50", "cpm", "price", Decimal("3.5")),
        ("Channel", "news", "section", "targeting", "section=news"),
        ("Where", "section=news", "targeting", "targeting", "section=news"),
    ],
)
def test_a_likely_price_or_targeting_must_be_mapped_or_ignored(heading, cell, role, field, value):
    file = plan(heading, cell)
    assert f'--ignore "{heading}"' in str(refusal(import_contracts, file))
    assert import_contracts(file, dry_run=True, ignored=[heading])["booked"] == 1
    import_contracts(file, mapping={role: heading})
    assert stored(field) == [(value,)]


def test_harmless_and_empty_columns_are_left_out_unasked():
    assert import_contracts(plan("Trafficker,Click rate,Budget", "Kim,0.2%,"))["booked"] == 1


def test_the_admin_keeps_asking_until_a_choice_is_made(admin_client):
    page = submit(admin_client, send(admin_client, plan("Channel", "news"), "contracts"))
    assert "looks like targeting" in page.text
    page = submit(admin_client, page, use_5="attribute", name_5="section")
    submit(admin_client, page, confirm="1")
    assert stored("targeting") == [("section=news",)]


def test_too_many_contracts_are_told_to_split_the_file():
    said = str(refusal(import_contracts, plan("Notes", *[""] * 5001)))
    assert ("Split the file" in said, "--ignore" in said) == (True, False)
