"""Seeded random books of contracts, for benchmarks and property tests."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Ints, equal_rows
from engine.availability import Book, EnquiryCells
from engine.caps import cap_for
from engine.layouts import PageGroup, lay_out
from engine.network import Claims, ClosedCells, Supply
from engine.pages import Pages, PageTerms


def small_book(seed: int) -> tuple[Supply, Claims, EnquiryCells]:
    """A few contracts on a few days. Many are multi-slot, and some are already short."""
    rng = np.random.default_rng(seed)
    days, segments, count = rng.integers(1, 13), rng.integers(1, 9), rng.integers(0, 13)
    slots = rng.choice([1, 1, 1, 2, 3, 10], segments)
    views = rng.integers(0, 200, (days, segments)) * (rng.random((days, segments)) < 0.9)
    supply = Supply.of((views * slots).astype(float), np.array([cap_for(k) for k in slots]))

    def flight() -> Bools:
        first = rng.integers(days)
        running = (np.arange(days) >= first) & (np.arange(days) <= first + rng.integers(6))
        return running & (rng.random(days) < rng.choice([0.6, 1, 1]))

    eligible = rng.random((count, segments)) < rng.uniform(0.2, 0.9)
    flights = np.array([flight() for _ in range(count)], dtype=bool).reshape(count, days)
    alone = ((flights @ views) * eligible).sum(axis=1)
    demand = (alone * rng.uniform(0, rng.uniform(0.3, 1.1), count)).astype(np.int64)
    return (
        supply,
        Claims(demand, eligible, flights),
        EnquiryCells(rng.random(segments) < 0.6, flight()),
    )


def small_pages(rng: np.random.Generator, days: int, segments: int) -> Pages:
    """A few kinds of page with up to three of the segments each, some of them seldom confirmed."""
    confirmed = rng.choice([1, 1, 0.8, 0.5, 0.02], segments)
    sizes = rng.integers(1, min(3, segments) + 1, rng.integers(1, 7))
    members = [rng.choice(segments, size, replace=False) for size in sizes]
    segment = np.concatenate([sorted(own, key=confirmed.__getitem__) for own in members])
    slots = rng.choice([1, 1, 1, 2, 3], len(segment))
    return Pages(
        views=rng.integers(0, 200, (days, len(sizes)))
        * (rng.random((days, len(sizes))) < 0.9)
        * 1.0,
        unplaced=(sizes == 1) & (rng.random(len(sizes)) < 0.3),
        kind=np.repeat(np.arange(len(sizes)), sizes),
        segment=segment,
        slots=slots,
        caps=np.array([cap_for(k) for k in slots]),
        confirmed=confirmed[segment],
    )


def small_book_on_pages(seed: int) -> tuple[Supply, Claims, EnquiryCells]:
    """Such a book on pages with several placements. Most contracts show once a page."""
    supply, claims, ask = small_book(seed)
    rng, (days, segments) = np.random.default_rng([seed, 1]), supply.units.shape
    pages = small_pages(rng, days, segments)
    impressions = pages.by_segment(pages.impressions, segments)
    alone = ((claims.days @ impressions) * claims.segments).sum(axis=1)
    demand = (alone * rng.uniform(0, rng.uniform(0.2, 0.8), len(claims))).astype(np.int64)
    *terms, asked = (PageTerms(rng.random() < 0.7) for _ in range(len(claims) + 1))
    return (
        Supply.of(impressions, supply.caps / 1000, pages),
        replace(claims, demand=demand, terms=terms),
        replace(ask, terms=asked),
    )


def small_book_of_deals(seed: int) -> tuple[Supply, Claims, EnquiryCells]:
    """Such a book with frequency caps, and creatives that run on only some of the days."""
    supply, claims, ask = small_book_on_pages(seed)
    rng, (days, segments) = np.random.default_rng([seed, 2]), supply.units.shape

    def capped(terms: PageTerms) -> PageTerms:
        return (
            replace(terms, visits=(1, rng.choice([0.1, 0.3]), 0)) if rng.random() < 0.4 else terms
        )

    def closed() -> list[ClosedCells]:
        phase = rng.integers(3, size=days)
        return [ClosedCells(phase == n, rng.random(segments) < 0.5) for n in range(rng.integers(3))]

    terms, shut = list(map(capped, claims.terms)), [closed() for _ in claims.terms]
    return (
        replace(supply, pages=supply.pages.by_audience(np.array([0.2, 0.5, 0.3]))),
        replace(claims, demand=claims.demand // 3, terms=terms, closed=shut),
        replace(ask, terms=capped(ask.terms), closed=closed()),
    )


def small_book_of_rivals(seed: int) -> tuple[Supply, Claims, EnquiryCells]:
    """Such a book in which most advertisers are in one of two categories, sold one by one."""
    supply, wishes, ask = small_book_on_pages(seed)
    rng, claims = np.random.default_rng([seed, 3]), wishes[:0]

    def of_advertiser(terms: PageTerms) -> PageTerms:
        advertiser = int(rng.integers(6))
        category = ("banks", "banks", "banks", "cars", "cars", "")[advertiser]
        return replace(terms, category=category, advertiser=advertiser)

    for segments, days, terms in zip(wishes.segments, wishes.days, wishes.terms, strict=True):
        wish = EnquiryCells(segments, days, of_advertiser(terms))
        available = Book(supply, claims).availability(wish).available
        claims += wish.claiming(int(available * rng.choice([0.2, 0.4, 0.6, 1])))
    return supply, claims, replace(ask, terms=of_advertiser(ask.terms))


def larger_book_of_rivals(seed: int) -> tuple[Supply, Claims, EnquiryCells]:
    """Thirty contracts over thirty days, near their limits. Most are in one of two categories."""
    site = Site.of((4, 4, 3), days=30, seed=seed).on_pages()

    def terms(advertiser: int) -> PageTerms:
        category = ("banks", "banks", "cars", "")[advertiser % 4]
        return PageTerms(bool(site.rng.random() < 0.8), category=category, advertiser=advertiser)

    claims = replace(site.claims(30, site.rng.uniform(0.5, 0.85)), terms=[*map(terms, range(30))])
    fitting = Book(site.supply, claims).flow.received // site.supply.scale
    ask = replace(site.ask(), terms=terms(30 + seed % 3))
    return site.supply, replace(claims, demand=fitting * 9 // 10), ask


@dataclass
class Site:
    """A site whose segments are all combinations of a few attributes, with long-tailed traffic."""

    rng: np.random.Generator
    values: Ints
    supply: Supply

    @classmethod
    def of(cls, sizes: tuple[int, ...], days: int, seed: int) -> "Site":
        """A random site.

        The first attribute is the placement; every fourth placement has three slots.
        """
        rng = np.random.default_rng(seed)
        values = np.array(list(itertools.product(*map(range, sizes))))
        slots = np.where(values[:, 0] % 4 == 3, 3, 1)
        views = np.outer(1 + 0.2 * np.sin(np.arange(days)), rng.lognormal(5, 1, len(values)))
        caps = np.array([cap_for(k) for k in slots])
        return cls(rng, values, Supply.of(np.rint(views) * slots, caps))

    def on_pages(self) -> "Site":
        """The same supply, on pages that have every placement as far as its traffic goes."""
        impressions = self.supply.units / self.supply.scale
        slots, confirmed = np.where(self.values[:, 0] % 4 == 3, 3, 1), np.ones(len(self.values))
        page, groups = equal_rows(self.values[:, 1:])[1], []
        for own in (np.flatnonzero(page == number) for number in range(page.max() + 1)):
            unmeasured = np.zeros((0, len(own)), dtype=bool), np.zeros(0)
            groups.append(PageGroup(own, own, slots[own], confirmed[own], *unmeasured))
        pages = lay_out(groups, impressions / slots, confirmed)
        return replace(self, supply=replace(self.supply, pages=pages))

    def ask(self) -> EnquiryCells:
        """A flight of 7 to 60 days on a quarter of the values of one or two attributes."""
        rng, days = self.rng, len(self.supply.units)
        segments = np.ones(len(self.values), dtype=bool)
        for column in rng.choice(self.values.T, rng.integers(1, 3), replace=False):
            size = column.max() + 1
            segments &= np.isin(column, rng.choice(size, max(1, round(size / 4)), replace=False))
        length = rng.integers(7, min(days, 60) + 1)
        first = rng.integers(days - length + 1)
        return EnquiryCells(
            segments, (np.arange(days) >= first) & (np.arange(days) < first + length)
        )

    def claims(self, count: int, sold: float) -> Claims:
        """Contracts that together want the share `sold` of the supply, each by its reach."""
        asks = [self.ask() for _ in range(count)]
        segments, days = np.array([a.segments for a in asks]), np.array([a.days for a in asks])
        impressions = self.supply.units / self.supply.scale
        wants = ((days @ impressions) * segments).sum(axis=1) * self.rng.uniform(0.2, 1, count)
        wants *= sold * impressions.sum() / wants.sum()
        return Claims(wants.astype(np.int64), segments, days)
