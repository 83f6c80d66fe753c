import pytest

from campaigns.models import Contract, Delivery
from tests import factories
from tests.desk.imports.files import import_delivery, notes, refusal
from tests.factories import day

HEAD = "date,contract,impressions,clicks"
LOG = """,timestamp,item_id,position,click,propensity_score,user_feature_0
0,2019-11-24 00:03:13.442536+00:00,14,3,0,0.03,cef3
1,2019-11-24 00:03:36.705207+00:00,14.0,1,1,0.03,cef3
2,2019-11-25 13:05:39.519963+00:00,31,1,0,0.03,81ce
"""


@pytest.fixture(autouse=True)
def spring(db):
    factories.traffic(1000)
    return factories.booked(5000, -5, 10, name="Spring")


def delivered():
    return Contract.objects.with_totals().get(name="Spring").delivered


def test_dated_rows_count_toward_the_goal_and_free_inventory():
    before = factories.available(0, 10)
    result = import_delivery(f"{HEAD}\n{day(-1)},spring,1000,7\n{day(-1)},Spring ,500,-\n")
    assert (result["impressions"], result["clicks"], delivered()) == (1500, 7, 1500)
    assert factories.available(0, 10) == pytest.approx(before + 1500, abs=2)


def test_undated_rows_only_teach():
    for _ in range(2):
        result = import_delivery(
            "contract,section,daypart,impressions,clicks\nSpring,News,night,900,9"
        )
    assert "count toward no goal" in notes(result)
    assert delivered() == 0
    row = Delivery.objects.values_list("date", "daypart", "segment__key", "impressions").get()
    assert row == (None, "night", "section=news", 900)


def test_a_second_file_replaces_imported_days_but_not_measured_ones(spring):
    factories.deliver(spring, 1, on=-1)
    import_delivery(f"{HEAD}\n{day(-2)},Spring,10,0\n{day(-1)},Spring,200,0\n")
    import_delivery(f"{HEAD},section\n{day(-1)},Spring,300,0,news\n")
    assert delivered() == 311


def test_files_for_different_placements_add_up():
    factories.placement("top")
    for placement in ("default", "top", "top"):
        import_delivery(f"{HEAD},placement\n{day(-1)},Spring,10,0,{placement}\n")
    assert delivered() == 20
    import_delivery(f"{HEAD}\n{day(-1)},Spring,25,0\n")
    assert delivered() == 25


def test_a_log_of_ids_brings_its_own_drafts():
    assert import_delivery(LOG, dry_run=True)["impressions"] == 3
    assert Contract.objects.count() == 1
    for _ in range(2):
        import_delivery(LOG)
    drafts = Contract.objects.with_totals().filter(status="draft").order_by("name")
    assert [(c.name, c.delivered, c.clicks) for c in drafts] == [("14", 2, 1), ("31", 1, 0)]
    assert [row.daypart for row in Delivery.objects.order_by("date")] == ["night", "afternoon"]


def test_an_unknown_name_is_refused_unless_drafts_are_asked_for():
    file = f"{HEAD}\n,Spring,5,0\n,Sprng,5,0\n"
    message = str(refusal(import_delivery, file))
    assert "Row 3" in message
    assert "Did you mean “Spring”?" in message
    assert "--create-contracts" in message
    assert not Delivery.objects.exists()
    import_delivery(file, create_contracts=True)
    assert Contract.objects.get(name="Sprng").status == "draft"


def test_what_may_count_twice_or_by_mistake_is_pointed_out():
    factories.booked(100, -5, 10, name="Moved", delivered_elsewhere=50)
    said = notes(import_delivery(f"{HEAD}\n{day(-9)},Moved,50,0\n"))
    assert "outside the flight of “Moved”" in said
    assert "already entered as delivered" in said


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (f"{HEAD}\n,Spring,5,6\n", "more clicks than impressions"),
        (f"{HEAD}\n2099-01-01,Spring,5,0\n", "still to come"),
        (f"{HEAD},placement\n,Spring,5,0,defalt\n", "Did you mean “default”?"),
        ("contract,clicks\nSpring,5\n", "no impressions column"),
    ],
)
def test_refusals_name_their_cause(file, cause):
    assert cause in str(refusal(import_delivery, file))
