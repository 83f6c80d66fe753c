from collections import Counter
from random import Random

import pytest

from engine.adselect import MOST_BARRED_DRAWS, QUEUE_CAPACITY, AdSelector
from engine.caps import cap_for


def shares(pages):
    counts = Counter(ad for page in pages for ad in page)
    return {ad: count / counts.total() for ad, count in counts.items()}


def test_two_slots_never_repeat_an_ad_and_keep_the_proportions():
    selector = AdSelector("abc", [0.45, 0.35, 0.20], Random(1))
    pages = [selector.select(2) for _ in range(50_000)]
    assert all(first != second for first, second in pages)
    assert shares(pages) == pytest.approx({"a": 0.45, "b": 0.35, "c": 0.20}, abs=0.005)
    assert selector.overflows == 0


def test_the_queue_is_what_keeps_the_proportions():
    def redraw_without_a_queue():
        return AdSelector("abc", [0.5, 0.4, 0.1], rng).select(2)

    rng = Random(2)
    forgetful = shares(redraw_without_a_queue() for _ in range(30_000))
    assert forgetful == pytest.approx({"a": 20 / 45, "b": 19 / 45, "c": 6 / 45}, abs=0.005)
    selector = AdSelector("abc", [0.5, 0.4, 0.1], rng)
    queued = shares(selector.select(2) for _ in range(30_000))
    assert [queued[ad] for ad in "abc"] == pytest.approx([0.5, 0.4, 0.1], abs=0.007)


@pytest.mark.parametrize("probability", [cap_for(3), 0.999999, 1.0])
def test_one_contract_on_three_slots_shows_once_at_most(probability):
    selector = AdSelector(["only"], [probability], Random(3))
    for _ in range(300):
        page = selector.select(3)
        assert len(page) == 3
        assert page.count("only") <= 1
    assert len(selector.queue) <= QUEUE_CAPACITY


def test_overflow_is_counted_and_gives_no_other_ad_more_than_its_share():
    selector = AdSelector("ab", [0.9, 0.01], Random(4))
    shown = shares(selector.select(1, barred={"a"}) for _ in range(10_000))
    assert shown["b"] == pytest.approx(0.01, abs=0.003)
    assert selector.overflows == pytest.approx(9_000, rel=0.02)


def test_the_filler_takes_what_is_left_and_may_repeat():
    selector = AdSelector("a", [0.1], Random(5))
    assert shares(selector.select(3) for _ in range(20_000))[None] == pytest.approx(0.9, abs=0.005)
    assert AdSelector([], [], Random(5)).select(2) == [None, None]


def test_a_barred_ad_catches_up_on_later_pages():
    selector = AdSelector("ab", [0.3, 0.7], Random(6))
    pages = [selector.select(1, barred={"a"} if turn % 2 else ()) for turn in range(40_000)]
    assert ["a"] not in pages[1::2]
    assert shares(pages)["a"] == pytest.approx(0.3, abs=0.007)


def test_a_queue_carries_over_without_the_ads_that_left_the_schedule():
    selector = AdSelector("abc", [0.01, 0.0, 0.5], Random(7), waiting=["gone", "b", "a", "a"])
    assert list(selector.queue) == ["a", "a"]
    assert selector.select(1) == ["a"]


def test_a_page_that_bars_nearly_everything_does_not_fill_the_queue():
    selector = AdSelector("abc", [0.5, 0.47, 0.03], Random(2))
    assert selector.select(1, barred="ab") == ["c"]
    assert len(selector.queue) == MOST_BARRED_DRAWS


def test_a_page_that_bars_everything_loses_its_slot():
    selector = AdSelector("ab", [0.5, 0.5], Random(2))
    assert selector.select(1, barred="ab") == [None]
    assert (selector.overflows, len(selector.queue)) == (1, MOST_BARRED_DRAWS)


def test_barred_draws_all_wait_when_the_slot_goes_unsold():
    selector = AdSelector("a", [0.9], Random(3))
    pages = [selector.select(1, barred="" if turn % 20 else "a") for turn in range(60_000)]
    assert shares(pages)["a"] == pytest.approx(0.9, abs=0.005)
