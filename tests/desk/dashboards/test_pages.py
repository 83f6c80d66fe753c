from datetime import timedelta
from html import escape, unescape

import pulp
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from campaigns.models import Advertiser, Contract, Creative, DailyTotal
from campaigns.periods import Period
from desk.dashboards import model_file
from desk.reports.delivery import delivery_report
from desk.reports.selection import ReportSelection
from desk.roles import AD_OPERATIONS, SALES
from engine import flow
from scheduling.models import Projection, Run
from scheduling.runs import publish, publish_due
from tests.desk.dashboards.sites import SCRIPT, addresses, busy_site
from tests.desk.staff import staff
from tests.factories import booked, contract, day, history, placement, text_ad, traffic

pytestmark = pytest.mark.usefixtures("monday")


def text_of(client, name, *args, **query):
    response = client.get(reverse(name, args=args), query, follow=True)
    assert response.status_code == 200
    return " ".join(unescape(response.text).split())


def test_every_page_of_a_busy_site_keeps_script_text_as_text(admin_client):
    for address in addresses(busy_site()):
        page = admin_client.get(address).text
        assert "<script>alert" not in page
        assert escape(SCRIPT) in page or address == reverse("dashboards:backtest")


def test_the_pages_say_what_matters(admin_client):
    running = busy_site()
    home = text_of(admin_client, "admin:index")
    for words in "At risk · 1", "No creative · 1", "Behind · 1", "Hold about to lapse · 1":
        assert words in home
    assert "May miss 6,000 of 60,000 impressions" in home
    assert "+100% lift</span> over comparison traffic; 95% sure it is +28% to +212%" in home
    page = text_of(admin_client, "dashboards:contract", running.pk)
    for words in (
        "40% of 50,000 impressions",
        "3.80%",
        "$40",
        "of $200 at $4.00 CPM",
        "Changed the contract",
    ):
        assert words in page
    assert "in 0 of 2 past periods" in text_of(admin_client, "dashboards:backtest")


def test_earnings_on_home_are_those_of_the_report(admin_client):
    busy_site()
    earned = admin_client.get(reverse("admin:index")).context["revenue"].earned
    assert earned == delivery_report(ReportSelection(Period(day(-2), day(0)))).total.revenue == 40


def old_traffic():
    history(100, range(-700, -600))


def only_a_placement():
    placement()
    publish()


def switched_off():
    traffic(100)
    booked(500, first=0)
    placement(active=False)
    publish()


@pytest.mark.slow
@pytest.mark.parametrize("prepare", [list, only_a_placement, old_traffic, switched_off])
def test_every_page_copes_with_a_site_that_lacks_something(admin_client, prepare):
    prepare()
    for address in addresses(booked(status="draft", creatives=[])):
        response = admin_client.get(address)
        assert response.status_code == 200
        assert "None" not in response.text.replace("None sold", "")


def test_a_schedule_whose_days_are_past_and_contracts_deleted_is_still_shown(admin_client, monday):
    traffic(100)
    gone = booked(500, first=0)
    publish()
    gone.delete()
    monday.shift(timedelta(days=5))
    page = text_of(admin_client, "dashboards:schedule")
    assert "its last day was 5 May 2027" in page
    assert "A deleted contract" in page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "query", "words"),
    [
        ("calendar", {"by": "colour"}, "colour is not one of the available choices"),
        ("calendar", {"start": "soon"}, "Enter a valid date"),
        ("calendar", {"start": "9999-12-31"}, "31 May 2027 to 2 Jun 2027"),
        ("calendar", {"start": "0001-01-01", "page": "-4"}, "3 May 2027 to 2 Jun 2027"),
        ("forecast", {"targeting": "section=newz"}, "Did you mean “news”?"),
        ("forecast", {"targeting": "\0"}, "Null characters are not allowed"),
        ("forecast", {"days": "7"}, "7 is not one of the available choices"),
        ("backtest", {"confidence": "100"}, "too little history"),
        ("schedule", {"contract": "9" * 30}, "less than or equal to"),
        ("schedule", {"group": "77", "rows": "x"}, "Nothing is scheduled there"),
        ("schedule", {"day": "2030-01-01"}, "The schedule does not cover 1 January 2030"),
    ],
)
def test_a_wrong_address_is_explained(admin_client, name, query, words):
    traffic({"section=news": 100})
    publish()
    assert words in text_of(admin_client, f"dashboards:{name}", **query)


def test_an_unknown_contract_is_not_found(admin_client):
    for pk in 1, 10**30:
        assert admin_client.get(reverse("dashboards:contract", args=[pk])).status_code == 404


def test_pages_need_a_login_and_a_role(client):
    traffic(100)
    home, *others = addresses(booked(name="Spring sale"))
    publish()
    others += [
        reverse("dashboards:calendar_row"),
        reverse("dashboards:model", args=["lp"]),
        reverse("dashboards:run", args=[Run.objects.get().pk]),
    ]
    assert {client.get(address).status_code for address in [home, *others]} == {302}
    client.force_login(staff())
    assert {client.get(address).status_code for address in others} == {403}
    assert "Revenue" not in client.get(home).text
    client.force_login(staff("Viewer"))
    assert {client.get(address).status_code for address in others} == {200}
    assert "start=2027-05-10" not in client.get(reverse("dashboards:calendar_row")).text


@pytest.mark.parametrize(("role", "allowed"), [("Sales", False), ("Ad operations", True)])
def test_only_ad_operations_may_reoptimise(client, role, allowed):
    user = staff(role)
    client.force_login(user)
    assert ("Re-optimise now" in text_of(client, "dashboards:schedule")) == allowed
    assert client.get(reverse("dashboards:reoptimise")).status_code == (405 if allowed else 403)
    assert not Run.objects.exists()
    for _ in range(2):
        client.post(reverse("dashboards:reoptimise"))
    assert list(Run.objects.values_list("requested_by", flat=True)) == [user.username] * allowed


def test_a_run_can_be_followed_to_its_end(admin_client):
    publish()
    admin_client.post(reverse("dashboards:reoptimise"))
    address = reverse("dashboards:run", args=[Run.objects.first().pk])
    assert address in text_of(admin_client, "dashboards:schedule")
    assert not admin_client.get(address).json()["ended"]
    publish_due()
    assert admin_client.get(address).json()["ended"]


def test_the_downloaded_model_is_the_days_problem(admin_client, tmp_path):
    traffic({"section=news": 600, "section=sports": 400})
    booked(300, first=1, last=1, targeting="section=news", name="Café")
    lp, mps = (
        admin_client.get(reverse("dashboards:model", args=[kind]), {"day": day(1)})
        for kind in ("lp", "mps")
    )
    assert lp["Content-Disposition"] == 'attachment; filename="adlot-2027-05-04.lp"'
    assert "Maximize" in lp.text
    assert '\\ contract 0: "Caf\\u00e9"\n\\ segment 0: "placement=default; section=news;' in lp.text
    assert "OBJSENSE\n MAX" in mps.text
    (tmp_path / "model.mps").write_bytes(mps.content)
    _, problem = pulp.LpProblem.fromMPS(str(tmp_path / "model.mps"))
    assert problem.get_constraint_by_name("quota_0").constant == pytest.approx(-0.3)


def test_a_model_that_cannot_be_had_is_refused_with_the_reason(admin_client, monkeypatch):
    assert "no traffic data" in text_of(admin_client, "dashboards:model", "lp")
    traffic(100)
    booked(100, first=0)
    assert "is past" in text_of(admin_client, "dashboards:model", "lp", day=day(-1))
    assert "Write the day like" in text_of(admin_client, "dashboards:model", "lp", day="x")
    monkeypatch.setattr(model_file, "MAX_PAIRS", 3)
    assert "This day has 4 pairs" in text_of(admin_client, "dashboards:model", "lp")


@pytest.mark.slow
def test_no_page_solves_and_none_asks_more_of_1000_contracts(admin_client, monkeypatch):
    running = busy_site()

    def queries():
        counts = []
        for address in addresses(running):
            with CaptureQueriesContext(connection) as captured:
                assert admin_client.get(address).status_code == 200
            counts.append(len(captured))
        return counts

    for graph in flow.MaxFlowGraph, flow.MinCostGraph:
        monkeypatch.delattr(graph, "solve")
    queries()  # The first visit fits the forecast.
    few = queries()
    fields = {"advertiser": running.advertiser, "constraint": running.constraint}
    many = Contract.objects.bulk_create(contract(first=-3, **fields) for _ in range(1000))
    Creative.objects.bulk_create(text_ad(contract=c) for c in many[::2])
    DailyTotal.objects.bulk_create(
        DailyTotal(contract=c, date=day(-1), impressions=9) for c in many
    )
    Projection.objects.bulk_create(
        Projection(contract=c, first_day=day(0), daily=[1], shortfall=c.pk % 3) for c in many
    )
    admin_client.get(reverse("dashboards:calendar"))  # It shares the quotes' stock, read once.
    assert queries() == few


def test_a_solver_that_fails_is_no_server_error(admin_client, monkeypatch):
    def fail(*_):
        raise flow.SolverError("It gave up.")

    traffic(100)
    monkeypatch.setattr("desk.dashboards.weeks.part", fail)
    monkeypatch.setattr(model_file, "model_of", fail)
    assert admin_client.get(reverse("dashboards:calendar_row")).status_code == 503
    assert "could not be downloaded. It gave up." in text_of(admin_client, "dashboards:model", "lp")


@pytest.mark.parametrize(("role", "offered"), [(SALES, False), (AD_OPERATIONS, True)])
def test_importing_traffic_is_offered_only_to_those_who_may(client, role, offered):
    client.force_login(staff(role))
    assert (">Import traffic</a>" in text_of(client, "admin:index")) == offered
    old_traffic()
    for page in "dashboards:attention", "dashboards:calendar":
        assert (">Import traffic</a>" in text_of(client, page)) == offered


def test_home_tells_contracts_of_one_name_apart(admin_client):
    traffic(1000)
    for name in "Acme", "Zenith":
        booked(100, 0, 5, name="Sale", advertiser=Advertiser.objects.create(name=name))
    booked(100, 0, 5, name="Launch")
    publish()

    home = admin_client.get(reverse("admin:index")).text

    assert all(f">{name}</a>" in home for name in ("Sale (Acme)", "Sale (Zenith)", "Launch"))
