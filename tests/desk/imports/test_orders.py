from decimal import Decimal

import pytest
from django.contrib.auth.models import User

from campaigns.models import Agency, Contract, Order
from desk.imports.export import contract_rows
from desk.spreadsheets import WRITERS
from tests.desk.imports.files import import_contracts, notes, refusal
from tests.factories import day, traffic

HEADINGS = (
    "Advertiser,Line item,Start,End,Goal,CPD,Order,Agency,Seller,PO number,Discount (%),Commission"
)


@pytest.fixture(autouse=True)
def site(db):
    traffic(1000)
    User.objects.create(username="Sam")


def file(*orders, goal=100):
    rows = (f"Acme,Line {n},{day(1)},{day(10)},{goal},35,{cells}" for n, cells in enumerate(orders))
    return "\n".join([HEADINGS, *rows])


def stored():
    fields = (
        "name",
        "agency__name",
        "seller__username",
        "purchase_order",
        "discount",
        "commission",
    )
    return [
        (*Order.objects.filter(lines=line).values_list(*fields).get(), line.pricing)
        for line in Contract.objects.exclude(order=None).order_by("name")
    ]


def test_rows_that_name_one_order_are_its_lines():
    result = import_contracts(file("Spring,Buyers,sam,007,10%,", "spring,,,,10,12.5", ",,,,5,"))
    assert stored() == [("Spring", "Buyers", "Sam", "007", 10, Decimal("12.5"), "cpd")] * 2
    assert "New orders: “Spring”" in notes(result)
    assert "In no order" in notes(result)


@pytest.mark.parametrize("file_format", WRITERS)
def test_an_export_imports_again(file_format):
    import_contracts(file("Spring,Buyers,sam,007,0.5%,15", "Spring,,,,,", "Summer,,,,,", ",,,,,"))
    before, exported = stored(), WRITERS[file_format](contract_rows(Contract.objects.all()))
    assert import_contracts(exported)["unchanged"] == 4
    for model in Contract, Order, Agency:
        model.objects.all().delete()
    import_contracts(exported)
    assert stored() == before


@pytest.mark.parametrize(
    ("second", "goal", "words"),
    [
        ("Spring,,,,20,", 100, "An earlier row gives this order another"),
        ("Other,,,,120,", 100, "from 0 to 100"),
        ("Other,,,,,0.15", 100, "0.15% or 15%"),
        ("Spring,,,,,", 6000, "Only 4,000"),
    ],
)
def test_a_fault_writes_nothing(second, goal, words):
    assert words in str(refusal(import_contracts, file("Spring,Buyers,,,10,", second, goal=goal)))
    assert (Order.objects.count(), Agency.objects.count()) == (0, 0)


def test_an_order_changes_only_with_update():
    import_contracts(file("Spring,,,,10,"))
    assert "differs in discount" in str(refusal(import_contracts, file("Spring,,,,20,")))
    assert "changes in discount" in notes(import_contracts(file("Spring,,,,20,"), update=True))
    assert Order.objects.get().discount == 20


def test_an_unknown_seller_is_mentioned():
    assert "not taken as a seller: “Kim”" in notes(import_contracts(file("Spring,,Kim,,,")))


def test_an_order_column_names_the_contracts_of_a_file_that_has_no_other_name():
    import_contracts(f"advertiser,order,start,end,impressions\nAcme,Spring,{day(1)},{day(2)},5")
    assert list(Contract.objects.values_list("name", "order")) == [("Spring", None)]
