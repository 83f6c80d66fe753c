from decimal import Decimal

import pytest
from django.urls import reverse

from campaigns.abandoning import CLIENT_LEFT
from campaigns.models import Constraint
from engine.availability import Book
from engine.flow import SolverError
from engine.rerouting import Rerouting
from inventory.availability.commitments import Commitments
from inventory.booking.changes import save_checked
from inventory.models import Adjustment
from tests.desk.admin.posts import ADD, terms
from tests.factories import booked, day, deliver, placement, traffic


@pytest.fixture
def ask(admin_client):
    def get(view="quote", first=1, last=10, environ=None, **fields):
        url = reverse(f"admin:campaigns_contract_{view}")
        return admin_client.get(
            url, {"start": day(first), "end": day(last), **fields}, **environ or {}
        )

    return get


GOAL, SPONSORSHIP = {"impressions": "9k"}, {"kind": "sponsorship", "share": "90"}


@pytest.fixture
def calls(monkeypatch):
    """Gives a list that grows with each call of a method."""

    def watch(owner, name):
        made, method = [], getattr(owner, name)

        def counted(*arguments):
            made.append(arguments)
            return method(*arguments)

        monkeypatch.setattr(owner, name, counted)
        return made

    return watch


@pytest.mark.parametrize("deal", [GOAL, SPONSORSHIP])
def test_the_parts_make_up_the_whole_quote(ask, sections, deal):
    booked(3000, name="Rival")
    parts = [ask(view, **deal).text for view in ("verdict", "details", "contenders")]
    for part, text in zip(parts, ["It does not fit", "What would fit", "Rival"], strict=True):
        assert [own for own in parts if text in own] == [part]
    assert ask(**deal).text.split() == " ".join(parts).split()


@pytest.mark.parametrize("deal", [GOAL, SPONSORSHIP])
def test_the_verdict_waits_for_no_costs_offers_or_clicks(ask, sections, calls, deal):
    deliver(booked(3000, first=0), 1000, 20, on=-1, section="news")
    costs = calls(Book, "costs")
    priced = ask("verdict", **deal).context["priced"]
    assert (costs, priced.remedies, priced.click_rate) == ([], [], None)
    assert ask("details", **deal).context["priced"].click_rate
    assert costs == []


def test_the_largest_share_is_searched_for_once_until_the_book_changes(ask, sections, calls):
    def largest(view, **fields):
        return ask(view, **SPONSORSHIP | fields).context["priced"].quote.available_share

    booked(3000)
    searches = calls(Commitments, "largest_share")
    assert largest("verdict") == largest("details") == largest("verdict", share="80") == 70
    assert len(searches) == 1
    assert largest("verdict", first=11, last=12) == 100
    booked(500, 11, 12)
    assert largest("verdict", first=11, last=12) == 75


@pytest.mark.parametrize(
    ("view", "deal", "step"),
    [
        ("details", GOAL, (Book, "availability")),
        ("contenders", GOAL, (Book, "availability")),
        ("breakdown", GOAL, (Book, "availability")),
        ("verdict", SPONSORSHIP, (Commitments, "displace_sponsors_of")),
    ],
)
def test_no_solve_is_begun_once_the_browser_has_hung_up(ask, sections, calls, view, deal, step):
    booked(3000)
    steps, solves = calls(*step), [calls(Book, "availability"), calls(Book, "costs")]
    solves.append(calls(Commitments, "_excess_over"))
    when_it_left = []

    def has_left():
        if steps:
            when_it_left.append(sum(map(len, solves)))
        return bool(steps)

    assert ask(view, environ={CLIENT_LEFT: has_left}, **deal).status_code == 204
    assert when_it_left == [sum(map(len, solves))]
    assert when_it_left[0] <= 2
    assert ask(view, **deal).status_code == 200


def test_a_hang_up_stops_the_costs_between_two_contenders(ask, sections, calls):
    for _ in range(3):
        booked(1000)
    gains = calls(Rerouting, "gain")
    assert ask("contenders", environ={CLIENT_LEFT: lambda: len(gains) > 1}).status_code == 204
    assert len(gains) == 2


def test_a_contender_that_shares_no_day_is_named_with_its_cost(ask):
    traffic(1000, range(1, 16))
    booked(9000, 1, 10, name="Early")
    booked(2000, 6, 12, name="Middle")
    context = ask(first=11, last=15, impressions="4500").context
    rivals = {r.contract.name: (r.cost, r.indirect) for r in context["priced"].rivals}
    assert rivals == {"Early": (1000, True), "Middle": (1000, False)}
    assert context["verdict"].sentence.startswith("Only 4,000 impressions are left")
    bar = {stretch.kind: stretch.impressions for stretch in context["bar"]}
    assert bar == {"taken": 1000, "own": 4000, "over": 500}


def test_the_bar_adds_up_on_a_placement_with_two_slots(ask):
    placement(slots=2)
    traffic(1000)
    bar = {s.kind: s.impressions for s in ask(impressions="1000").context["bar"]}
    assert bar == {"own": 1000, "free": 8160, "repeat": 10_840}


@pytest.mark.parametrize("position", range(3))
def test_each_offer_can_be_booked(ask, admin_client, sections, position):
    saved = Constraint(name="Sport", targeting="section=sports")
    save_checked(saved)
    asked = {"impressions": "7k", "constraint": saved.pk}
    remedy = ask(**asked).context["priced"].remedies[position]
    assert admin_client.post(ADD, terms(**asked)).status_code == 200
    assert admin_client.post(ADD, terms(**asked | remedy.fields)).status_code == 302


def test_a_wider_offer_keeps_saved_targeting_that_is_not_in_the_way(ask, sections):
    saved = Constraint(name="Always", targeting="placement=default")
    save_checked(saved)
    priced = ask(impressions="7k", constraint=saved.pk, targeting="section=sports").context[
        "priced"
    ]
    assert priced.remedies[-1].fields.keys() == {"targeting"}
    assert "placement" not in priced.remedies[-1].fields["targeting"]


def test_a_running_contract_is_offered_what_it_has_plus_what_is_left(ask, sections):
    contract = booked(5000)
    deliver(contract, 700, on=-1)
    priced = ask(impressions="20k", contract=contract.pk).context["priced"]
    assert (priced.need, priced.remedies[0].fields) == (19_300, {"impressions": "10,700"})


def test_a_contract_that_traffic_has_left_short_may_keep_its_claim(ask, sections):
    contract = booked(10_000)
    halved = Adjustment(start=day(1), end=day(10), factor=Decimal("0.5"), reason="Outage")
    save_checked(halved, accept_shortfall=True)
    assert ask(impressions="10k", contract=contract.pk).context["verdict"].tone == "warn"
    assert ask(impressions="11k", contract=contract.pk).context["verdict"].tone == "bad"


def test_clicks_and_value_follow_the_sites_click_rate(ask, sections):
    assert ask(impressions="5k", pricing="cpc", price="0.50").context["value"] is None
    deliver(booked(first=0), 1000, 20, on=-1, section="news")
    context = ask(impressions="5k", pricing="cpc", price="0.50").context
    assert (context["priced"].clicks, context["value"]) == (100, "$50.00")
    assert ask(impressions="5k", price="4").context["value"] == "$20.00"


def test_creative_sizes_limit_the_quote(ask):
    placement("top", width=728, height=90)
    placement("side", width=300, height=250)
    traffic({"placement=top": 100, "placement=side": 30})
    assert ask(sizes="300x250").context["priced"].quote.available == 300


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"start": ""}, "Choose the first and the last day"),
        ({"last": 0}, "before the start"),
        ({"impressions": "9" * 25}, "Ask for 1 to"),
        ({"targeting": "<b>"}, "“&lt;b&gt;” is not a targeting rule"),
        ({"contract": "x"}, "valid choice"),
        ({"price": "x"}, "10,000 impressions are left"),
    ],
)
def test_a_half_filled_form_gets_an_answer(ask, sections, fields, message):
    assert message in ask(**fields).text
    assert message in ask("verdict", **fields).text
    for view in "details", "contenders", "breakdown":
        assert ask(view, **fields).status_code == 200


def test_an_empty_site_is_told_to_bring_traffic(ask):
    assert "traffic" in ask().context["verdict"].sentence


def test_a_solver_failure_is_not_shown_as_availability(ask, sections, monkeypatch):
    def fail(*_, **__):
        raise SolverError("INFEASIBLE")

    monkeypatch.setattr("desk.selling.priced_quotes.quote", fail)
    text = ask().text
    assert "could not be worked out" in text
    assert "INFEASIBLE" not in text
    for view in "details", "contenders":
        assert "could not be worked out" in ask(view).text


def test_the_weeks_cover_the_flight(ask, sections):
    parts = [part for _, part, _ in ask("breakdown", last=20).context["parts"]]
    assert sum(part.available for part in parts) == 20_000
    assert {part.enquiry.start.weekday() for part in parts[1:]} == {0}


def test_importance_is_previewed_and_not_saved(admin_client):
    """The two-ad example of Nakamura and Abe, section 1."""
    traffic({"section=a": 1000, "section=b": 1000}, range(0, 2))
    one, two = booked(1000, 1, 1), booked(1000, 1, 1)
    for contract, rates in (one, (40, 20)), (two, (25, 10)):
        for section, per_thousand in zip("ab", rates, strict=True):
            deliver(contract, 10**7, 10**4 * per_thousand, on=None, section=section)
    url = reverse("admin:campaigns_contract_importance", args=[two.pk])
    own, other = admin_client.get(url, {"importance": "2"}).context["changes"]
    assert (own.contract, other.contract) == (two, one)
    rates = [own.before, own.after, other.before, other.after]
    assert rates == pytest.approx([0.01, 0.025, 0.04, 0.02], abs=0.001)
    assert two.history.count() == 1
    assert "above 0" in admin_client.get(url, {"importance": "0"}).text
