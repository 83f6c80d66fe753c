"""Files that look like daily page views and are not, or count them more than once."""

from datetime import date, timedelta

import pytest

from campaigns.models import Attribute
from tests.desk.imports.files import import_traffic, notes, refusal, stored_traffic

pytestmark = pytest.mark.django_db


def daily(header, *rows, days=4):
    """The same rows on each of some days."""
    lines = (f"2024-03-{13 + n},{row}\n" for n in range(days) for row in rows)
    return f"{header}\n{''.join(lines)}"


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("Date,Impressions,Clicks,Position", "700,3,8.2", "search results"),
        ("Date,Impressions,Clicks,Avg. CTR", "700,3,0.4%", "Nothing in the file shows"),
        ("Date,Requests,Bandwidth", "700,91000", "requests for files"),
        ("Date,Requests,Zone,Bytes", "700,example.com,91000", "requests for files"),
        ("Date,Impressions,Reach,Placement", "700,400,Feed", "on another site"),
        ("Date,Requests", "700", "Nothing in the file shows"),
        ("日付,表示回数,CTR", "700,1%", "Nothing in the file shows"),
    ],
)
def test_a_count_that_may_be_something_else_is_asked_about(header, row, cause):
    file, heading = daily(header, row), header.split(",")[1]
    said = str(refusal(import_traffic, file))
    assert cause in said
    assert f'--map "pageviews={heading}"' in said
    assert import_traffic(file, mapping={"pageviews": heading})["pageviews"] == 2800


@pytest.mark.parametrize(
    "header",
    [
        "Date,Impressions,eCPM",
        "Date,Requests,Fill rate",
        "Date,Page views,Bytes",
        "日付,表示回数,x",
    ],
)
def test_a_count_that_the_file_explains_is_used(header):
    assert import_traffic(daily(header, "700,4"))["pageviews"] == 2800


def test_a_web_servers_log_is_asked_about():
    log = "timestamp,bytes\n2024-03-13 10:00:01,512\n2024-03-13 10:00:02,90\n"
    assert "--count-rows" in str(refusal(import_traffic, log))
    assert import_traffic(log, count_rows=True)["pageviews"] == 2


def spaced(*gaps):
    days = [date(2024, 1, 3) + timedelta(days=sum(gaps[:n])) for n in range(len(gaps) + 1)]
    return "date,views\n" + "".join(f"{day},900\n" for day in days)


@pytest.mark.parametrize(
    ("file", "period"),
    [
        (spaced(3, 7, 7, 6, 8, 14), "week"),
        (spaced(15, 14, 13), "fortnight"),
        (spaced(27, 33, 30, 12), "month"),
        (spaced(91, 92), "quarter"),
        ("# Start date: 20240101\nNth week,Views\n0000,5\n", "week"),
        ("# Date de début : 20240101\nNième mois,Vues\n0000,5\n", "month"),
    ],
)
def test_longer_periods_need_days(file, period):
    assert f"one row a {period}. Adlot needs daily" in str(refusal(import_traffic, file))


def test_days_with_gaps_are_still_days():
    assert import_traffic(spaced(1, 1, 7, 1, 3, 8, 1))["days"] == 8


SEGMENTS = daily("Date,Segment,Views", "Organic Traffic,500", "All Users,800", "New Users,420")
RANGES = ('"Feb 1, 2024 - Feb 4, 2024",650', '"Mar 13, 2024 - Mar 16, 2024",800')
OVERLAPPING = {
    "segments": SEGMENTS,
    "segments with totals": SEGMENTS + ",Organic Traffic,2000\n,All Users,3200\n,New Users,1680\n",
    "segments spelled two ways": SEGMENTS.replace("All Users", "all\u00a0users", 1),
    "segments in German": daily("Datum,Vergleich,Aufrufe", "Alle Nutzer,800", "Mobil,300"),
    "compared ranges": daily("Date,Date Range,Views", *RANGES),
    "ranges with two dashes": daily("Date,Date Range,Views", *RANGES).replace(
        " - Mar", " – Mar", 1
    ),
    "numbered ranges": daily("date,dateRange,views", "date_range_1,9", "date_range_0,800"),
    "a change in percent": daily("Date,Date comparison,Views", "% change,4%", "Now,800", "Then,7"),
    "counted events": daily("Date,Event name,Event count", "scroll,70", "page_view,800"),
    "some parts of all": daily("Date,Device,Views", "All devices,800", "Mobile,300"),
    "pasted twice": daily("Date,Views", "800", "800"),
    "joined exports": daily("Date,Views", "800", days=3)
    + "2024-03-16,95\nDate,Views\n2024-03-16,800\n",
}


@pytest.mark.parametrize("options", [{}, {"attributes": []}])
@pytest.mark.parametrize("kind", OVERLAPPING)
def test_rows_that_overlap_are_not_added_up(kind, options):
    result = import_traffic(OVERLAPPING[kind], **options)
    assert result["pageviews"] == 3200
    assert "Skipped row" in notes(result)
    assert not Attribute.objects.exists()


@pytest.mark.parametrize("label", ["All", "Total"])
@pytest.mark.parametrize("ignored", [[], ["Device"]])
def test_complete_parts_are_kept_in_place_of_their_sum(label, ignored):
    file = daily("Date,Device,Views", f"{label},800", "Mobile,300", "Desktop,500")
    result = import_traffic(file, ignored=ignored)
    assert (result["pageviews"], result["segments"]) == (3200, 1 if ignored else 2)


@pytest.mark.parametrize(
    "file",
    [
        daily("Date,Section,Views", "All,100", "News,700"),
        daily("Date,Segment,Views", "Subscriber,100", "Guest,700"),
        daily("Date,Event,Views", "Olympics,100", "None,700"),
        daily("Date,Page path,Views", "/a,400", "/b,400"),
        daily("date,placement,slots,views", "all,1,700", "top,1,100"),
        daily("Date,Post ID,Views", "1,400", "2,400"),
    ],
)
def test_rows_that_divide_the_traffic_add_up(file):
    assert import_traffic(file)["pageviews"] == 3200


def test_segments_that_may_overlap_are_asked_about():
    file = daily("Date,Segment,Views", "Mobile Traffic,500", "New Users,300")
    assert '--only "Segment=Mobile Traffic"' in str(refusal(import_traffic, file))
    assert import_traffic(file, only={"segment": "new users"})["pageviews"] == 1200
    assert import_traffic(file, mapping={"group": "Segment"})["pageviews"] == 3200
    assert "Did you mean" in str(refusal(import_traffic, file, only={"Segment": "New User"}))


def log(heading, *events):
    rows = (f"2024-03-13 10:00:0{n},{event},news\n" for n, event in enumerate(events))
    return f"timestamp,{heading},section\n{''.join(rows)}"


@pytest.mark.parametrize(("heading", "view"), [("event_name", "page_view"), ("kind", "$pageview")])
def test_only_page_views_count_in_a_log_of_events(heading, view):
    import_traffic(log(heading, view, "scroll", "click", view, "scroll"))
    assert stored_traffic() == ["2024-03-13 10+1 placement=default; section=news: 2"]


def test_page_views_in_a_log_need_no_seconds_but_a_count_beside_them_is_asked_about():
    assert import_traffic(daily("date,event", "page_view", "scroll", "page_view"))["pageviews"] == 8
    assert "--map" in str(refusal(import_traffic, daily("date,event,n", "page_view,70")))


def test_unknown_events_are_asked_about():
    file = log("event", "load", "scroll", "load")
    assert '--only "event=EVENT"' in str(refusal(import_traffic, file))
    assert import_traffic(file, only={"event": "load"})["pageviews"] == 2


@pytest.mark.parametrize(
    ("file", "advice"),
    [
        ("Visits,Views\n2,3\n", "None holds days: export the report again by day."),
        ("When,Views\n2024-03-13,3\n", "Use --map date=COLUMN."),
        ("Date,Section\n2024-03-13,news\n", "Use --count-rows."),
    ],
)
def test_advice_fits_the_file(file, advice):
    assert str(refusal(import_traffic, file)).endswith(advice)
