import numpy as np
import pytest

from benchmarks.books import small_pages
from engine.pages import PLAIN, PageTerms
from engine.sponsorship import WHOLE, Sponsor, draw_lots, take_out


def random_sponsors(rng, placements):
    return tuple(
        Sponsor(
            key,
            int(rng.choice([10, 25, 33.33, 50, 100]) * 100),
            frozenset(rng.choice(placements, rng.integers(1, len(placements) + 1)).tolist()),
            bool(rng.random() < 0.3),
            PageTerms(category=rng.choice(["", "banks"]), advertiser=int(rng.integers(3))),
        )
        for key in range(rng.integers(1, 6))
    )


@pytest.mark.parametrize("seed", range(40))
def test_no_lot_has_rivals_or_more_sponsors_than_slots(seed):
    slots = {"top": 1, "list": 3, "side": 2}
    sponsors = random_sponsors(np.random.default_rng(seed), list(slots))
    lots = draw_lots(sponsors, slots)

    assert sum(lot.length for lot in lots) == WHOLE
    for lot in lots:
        assert all(lot.taken(name, count) <= count for name, count in slots.items())
        assert not any(a.terms.is_rival_of(b.terms) for a in lot.sponsors for b in lot.sponsors)
    for sponsor in sponsors:
        assert sum(lot.length for lot in lots if sponsor in lot.sponsors) <= sponsor.share


def test_sponsors_keep_apart_while_they_can_and_a_takeover_chooses_first():
    top, side, both = (frozenset(names) for names in (["top"], ["side"], ["top", "side"]))
    sponsors = [
        Sponsor(1, 3000, top, False, PLAIN),
        Sponsor(2, 3000, top, False, PLAIN),
        Sponsor(3, 6000, side, False, PLAIN),
        Sponsor(4, 4000, both, True, PLAIN),
    ]
    lots = draw_lots(sponsors, {"top": 2, "side": 1})

    assert [(lot.length, [s.key for s in lot.sponsors]) for lot in lots] == [
        (4000, [4]),
        (3000, [1, 3]),
        (3000, [2, 3]),
    ]


@pytest.mark.parametrize("seed", range(40))
def test_what_sponsors_get_and_what_is_left_make_up_the_supply(seed):
    rng, names = np.random.default_rng(seed), ["a", "b", "c", "d"]
    pages, sponsors = small_pages(rng, 5, 4), random_sponsors(rng, names)
    days = {sponsor.key: rng.random(5) < 0.7 for sponsor in sponsors}

    sponsored = take_out(pages, names, dict.fromkeys(names, 3), [sponsors], days)

    both = sponsored.pages.impressions.sum(axis=1) + sum(sponsored.impressions.values())
    assert both == pytest.approx(pages.impressions.sum(axis=1))
