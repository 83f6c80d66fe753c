from datetime import date

import pytest

from campaigns.errors import Refusal
from campaigns.models import Attribute, Placement, Segment
from campaigns.vocabulary import Vocabulary
from inventory.booking.errors import WouldBreak
from inventory.models import Traffic
from inventory.traffic.history import past_traffic
from tests import factories
from tests.desk.imports.files import import_traffic, notes, refusal, stored_traffic
from tests.factories import day

pytestmark = pytest.mark.django_db

WIDE = "date,section,Device category,zone,pageviews\n2024-03-13,News,Mobile,7,5000000000\n"


def test_creates_the_placement_attributes_and_values():
    result = import_traffic(WIDE, placement="Side Bar", slots=2)
    assert (result["rows"], result["pageviews"]) == (1, 5_000_000_000)
    assert result["left_out"] == {"zone": "figures"}
    assert Placement.objects.get(name="side bar").slots == 2
    assert Vocabulary.load().values["device"] == ("mobile", "other")


@pytest.mark.parametrize(
    ("options", "attributes"),
    [
        ({"attributes": []}, []),
        ({"attributes": ["Section", "zone"]}, ["section", "zone"]),
        ({"ignored": ["section"]}, ["device"]),
        ({"mapping": {"topic": "section"}}, ["device", "topic"]),
    ],
)
def test_the_user_chooses_the_attributes(options, attributes):
    import_traffic(WIDE, **options)
    assert [attribute.name for attribute in Attribute.objects.all()] == attributes


def test_a_metric_cannot_be_made_an_attribute():
    file = "date,users,views\n2024-03-13,3,5\n"
    assert "is a metric" in str(refusal(import_traffic, file, attributes=["users"]))


def test_an_overlapping_file_replaces_its_days_of_its_placements():
    import_traffic("date,placement,views\n2024-03-13,a,1\n2024-03-14,a,2\n2024-03-14,b,3\n")
    result = import_traffic("date,hour,placement,views\n2024-03-14,9,a,20\n2024-03-15,9,a,30\n")
    assert result["replaced"] == 2
    assert stored_traffic() == [
        "2024-03-13 0+24 placement=a: 1",
        "2024-03-14 0+24 placement=b: 3",
        "2024-03-14 9+1 placement=a: 20",
        "2024-03-15 9+1 placement=a: 30",
    ]


def test_imported_and_measured_traffic_do_not_add():
    factories.traffic(400, [-1], Traffic.Source.MEASURED)
    import_traffic(f"date,views\n{day(-1)},1000\n")
    assert past_traffic(day(0)).history.views.sum() == 1000


def test_history_without_an_attribute_still_informs_the_forecast():
    import_traffic("date,views\n" + "".join(f"{day(n)},1000\n" for n in range(-56, -7)))
    measured = {"section=news": 750, "section=sports": 250}
    factories.traffic(measured, range(-7, 0), Traffic.Source.MEASURED)
    assert 1500 < factories.available(1, 10, "section=sports") <= 2500


def test_an_own_forecast_is_sold_at_face_value():
    file = f"date,daypart,views\n{day(1)},Morning,6000.4\n{day(1)},afternoon,4000\n"
    import_traffic(file, as_forecast=True)
    assert factories.available(1, 1, "daypart=morning") == 6000


def test_future_days_as_history_are_pointed_out():
    assert "--as-forecast" in notes(import_traffic(f"date,views\n{day(5)},1\n"))


def test_a_dry_run_reports_and_writes_nothing():
    import_traffic("date,views\n2024-03-13,5\n")
    result = import_traffic(WIDE, dry_run=True)
    assert (result["pageviews"], result["replaced"]) == (5_000_000_000, 5)
    assert stored_traffic() == ["2024-03-13 0+24 placement=default: 5"]
    assert (Attribute.objects.count(), Segment.objects.count()) == (0, 1)


def test_errors_are_listed_together_and_nothing_is_written():
    file = "date,daypart,views\n2024-03-13,night,5\n2024-02-30,night,-5\n2024-03-14,mornig,many\n"
    bad = refusal(import_traffic, file)
    assert {(p.row, p.column, p.value) for p in bad.problems} == {
        (3, "date", "2024-02-30"),
        (3, "views", "-5"),
        (4, "daypart", "mornig"),
        (4, "views", "many"),
    }
    assert "Did you mean “morning”?" in str(bad)
    assert not Placement.objects.exists()


def test_fewer_slots_cannot_break_a_guarantee():
    file = f"date,views\n{day(1)},10000\n"
    import_traffic(file, as_forecast=True, slots=3)
    for _ in range(2):
        factories.booked(8000, 1, 1)
    with pytest.raises(WouldBreak):
        import_traffic(file, as_forecast=True, slots=1)
    import_traffic(file, as_forecast=True)
    assert Placement.objects.get().slots == 3


@pytest.mark.parametrize("slots", [0, -1, 11])
def test_slots_out_of_range(slots):
    with pytest.raises(Refusal, match="1 to 10 slots"):
        import_traffic(WIDE, slots=slots)


def test_gaps_are_unknown_and_zeros_are_zeros():
    result = import_traffic("ts,views\n2024031300,-\n2024031301,\n2024031303,7\n")
    assert "Skipped row 3" in notes(result)
    assert "leaves out 2 hours" in notes(result)
    assert [row[11:] for row in stored_traffic()] == [
        "0+1 placement=default: 0",
        "3+1 placement=default: 7",
    ]


def test_a_log_is_counted_in_the_publishers_zone(settings):
    settings.TIME_ZONE = "America/New_York"
    import_traffic("timestamp\n2024-03-10T04:59:01Z\n2024-03-10T07:00:02Z\n2024-03-10T07:30:03Z\n")
    assert stored_traffic() == [
        "2024-03-09 23+1 placement=default: 1",
        "2024-03-10 3+1 placement=default: 2",
    ]


def test_whole_days_are_not_shifted_by_their_offset(settings):
    settings.TIME_ZONE = "America/New_York"
    result = import_traffic("date,views\n2024-03-10T00:00:00Z,5\n")
    assert result["first_date"] == date(2024, 3, 10)


def test_blank_values_are_other_and_look_alikes_are_pointed_out():
    rows = "".join(f"2024-03-13,{value},1\n" for value in ("", "(not set)", "news", "news."))
    result = import_traffic("date,section,views\n" + rows)
    assert "section=other: 2" in stored_traffic()[2]
    assert "“news” and “news.” look alike" in notes(result)


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("Date,Visits\n2024-03,5\n2024-04,6\n", "daily or hourly rows"),
        ("date,views\n2024-03-01,5\n2024-04-01,6\n2024-05-01,7\n", "one row a month"),
        ("Week,views\n2024-03-04,5\n", "one row a week"),
        ("Besuche,Aktionen\n2,3\n", "no date column. The columns are “Besuche” and “Aktionen”"),
        ("date,Users,Sessions\n2024031305,2,3\n", "--map pageviews=COLUMN"),
        ("date,pagevews\n2024-03-13,3\n", "Did you mean “pagevews”?"),
        ("date,views\n1/2/24,5\n", "--date-order"),
        ("date,views\n13/2/24,5\n2/14/24,5\n", "Row 3"),
        ("date,placement,views\n2024-03-13,#REF!,5\n", "spreadsheet's error"),
        ("Nth day,Views\n0000,5\n", "# Start date"),
        ("date,hour,views\n2024-03-13,7,5\n2024-03-13,,5\n", "Row 3, column “date”"),
        ("date,slots,views\n2024-03-13,1,5\n2024-03-14,2,5\n", "earlier row gives “default” 1"),
    ],
)
def test_refusals_name_their_cause(file, cause):
    assert cause in str(refusal(import_traffic, file))
