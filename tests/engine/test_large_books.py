"""The short cuts that large books take give the answers of the whole network."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.books import Site, small_book_of_deals
from engine import sampling
from engine.availability import Book, EnquiryCells
from engine.claim_flow import demand_units, maximum_flow
from engine.handovers import Handovers
from engine.merging import build_network
from engine.network import Supply
from engine.pages import PageTerms
from engine.plan import horizon, plan_horizon
from engine.rerouting import Rerouting
from engine.splitting import Split


@pytest.fixture(params=[(0.6, False), (0.6, True), (0.88, False), (0.88, True)], ids=str)
def book(request, monkeypatch):
    sold, once_per_page = request.param
    monkeypatch.setattr(sampling, "WHOLE_ARCS", 0)
    monkeypatch.setattr(sampling, "_SOLD_OUT", 2)
    site = Site.of((4, 5, 3), days=20, seed=3)
    site = site.on_pages() if once_per_page else site
    claims = replace(site.claims(120, sold), terms=[PageTerms(once_per_page)] * 120)
    short, impressions = (
        claims.segments.sum(axis=1).argmin(),
        site.supply.units // site.supply.scale,
    )
    claims.demand[short] = claims.days[short] @ impressions @ claims.segments[short] + 1
    return Book(site.supply, claims)


def test_a_flow_from_a_sample_of_the_arcs_is_a_maximum_of_all(book):
    network, flow = book.network, book.flow
    whole = maximum_flow(network, book.demand)

    assert flow.tight_claims.any()
    assert sampling.sample_of_arcs(network, book.demand).mean() < 0.5
    assert (flow.total, flow.tight_claims.tolist()) == (whole.total, whole.tight_claims.tolist())
    assert (network.arc_node[flow.arc] == flow.node).all()
    assert (flow.amount <= network.arc_limits[flow.arc]).all()


@pytest.mark.parametrize("like", range(4))
def test_a_quote_from_a_sample_of_the_arcs_is_that_of_the_whole_network(book, like):
    claims = book.claims
    ask = EnquiryCells(claims.segments[like], claims.days[like], claims.terms[like])
    everyone = claims + ask.claiming(10**12)
    whole = maximum_flow(build_network(book.supply, everyone), demand_units(book.supply, everyone))

    answer = book.availability(ask)

    assert answer.available == (whole.total - book.flow.total) // book.supply.scale


def test_few_gates_of_a_sample_can_bind(monkeypatch):
    monkeypatch.setattr(sampling, "WHOLE_ARCS", 0)
    site = Site.of((4, 5, 3), days=20, seed=3).on_pages()
    book = Book(site.supply, replace(site.claims(120, 0.5), terms=[PageTerms(True)] * 120))
    sample = book.network.of_arcs(sampling.sample_of_arcs(book.network, book.demand))

    binding, _ = sample.gates.folded(sample.arc_limits)

    assert len(binding.arcs) < len(sample.gates.arcs) / 2


def test_a_plan_from_a_sample_of_the_arcs_delivers_all_that_fits(book, monkeypatch):
    monkeypatch.setattr(horizon, "EVENEST_ARCS", 0)
    none, pace = np.zeros(len(book.claims)), book.claims.days.astype(float)

    plan = plan_horizon(book, none + 1, pace, none > 0, none, [0])

    lacking = book.deficit / book.supply.scale
    assert plan.shortfalls.sum() == pytest.approx(lacking, abs=len(none))
    assert (plan.quotas.sum(axis=1) + plan.shortfalls > book.claims.demand - 1).all()


@pytest.mark.parametrize("seed", range(30))
def test_another_supply_on_some_days_is_rerouted_as_if_solved_anew(seed):
    supply, claims, ask = small_book_of_deals(seed)
    left = np.random.default_rng(seed).choice([0, 0.5, 1], supply.pages.views.shape)
    pages = replace(supply.pages, views=supply.pages.views * np.where(ask.days[:, None], left, 1))
    less = Supply.of(supply.units / supply.scale, supply.caps / 1000, pages)
    book, anew = Book(supply, claims), Book(less, claims)

    change = book.on_other_supply(less, ask.days | (np.arange(len(ask.days)) == 0))

    assert change.units == anew.flow.total - book.flow.total
    assert change.tight.tolist() == anew.flow.tight_claims.tolist()


@pytest.mark.parametrize("seed", range(60))
def test_a_rerouting_ends_the_same_from_any_sample_of_the_arcs(seed):
    supply, claims, ask = small_book_of_deals(seed)
    book = Book(supply, claims)
    split = Split.of(supply, book.network, ask.claiming(0))
    wants = np.append(0 * book.demand, split.reachable + 1)
    few = np.random.default_rng(seed).random(len(book.network.arc_node)) < 0.2

    whole, sampled = (
        Rerouting(Handovers.of(book.network, book.flow), split, sample).gain(wants)
        for sample in (None, few)
    )

    assert (sampled.units, sampled.tight.tolist()) == (whole.units, whole.tight.tolist())
