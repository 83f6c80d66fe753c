from datetime import timedelta
from decimal import Decimal

import pytest

from campaigns.models import Advertiser, Constraint
from desk.dashboards.changes import FieldEdit, changes
from inventory.booking import book
from inventory.booking.changes import save_checked
from inventory.booking.lifecycle import remove_creative, save_creative
from tests.factories import booked, day, traffic


@pytest.fixture(autouse=True)
def _site(monday):
    traffic({"section=news": 1000, "section=sports": 1000})


def test_an_edit_names_its_author_and_each_field_in_words(monday, admin_user):
    contract = booked(1000, creatives=[])
    monday.shift(timedelta(minutes=1))
    contract.advertiser = Advertiser.objects.create(name="Other Ltd")
    contract.impressions, contract.end, contract.price = 2500, day(11), Decimal("4.50")
    contract.targeting, contract.pace = "section!=news", "asap"
    contract._history_user = admin_user
    book(contract)
    edit, creation = changes(contract)
    assert (creation.what, creation.who, creation.edits) == ("Created the contract", "", [])
    assert (edit.what, edit.who) == ("Changed the contract", "admin")
    assert set(edit.edits) == {
        FieldEdit("Advertiser", "Example Ltd", "Other Ltd"),
        FieldEdit("Last day", "13 May 2027", "14 May 2027"),
        FieldEdit("Impressions", "1,000", "2,500"),
        FieldEdit("Targeting", "the whole site", "section not news"),
        FieldEdit("Delivery", "Evenly", "As soon as possible"),
        FieldEdit("Price", "0", "4.5"),
    }


def test_creatives_and_saved_targeting_are_part_of_the_story(monday):
    saved = Constraint.objects.create(name="Fans", targeting="section=sports")
    contract = booked(constraint=saved)
    creative = contract.creatives.get()
    creative.active, saved.targeting = False, "section=news"
    for step, subject in (
        (save_creative, creative),
        (save_checked, saved),
        (remove_creative, creative),
    ):
        monday.shift(timedelta(minutes=1))
        step(subject)
    assert [(change.what, change.edits) for change in changes(contract)] == [
        ("Removed the creative “Try it today”", []),
        (
            "Changed the saved targeting “Fans”",
            [FieldEdit("Targeting", "section sports", "section news")],
        ),
        ("Changed the creative “Try it today”", [FieldEdit("Active", "yes", "no")]),
        ("Created the creative “Try it today”", []),
        ("Created the contract", []),
    ]
