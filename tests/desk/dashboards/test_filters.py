from datetime import timedelta

import pytest

from desk.dashboards.templatetags.dashboards import (
    duration,
    heat,
    reached,
    rounded_down,
    signed,
    width,
)


@pytest.mark.parametrize(
    ("share", "text", "step"),
    [(0, "0%", 0), (0.001, "<1%", 1), (0.2, "20%", 1), (0.21, "21%", 2), (0.999, "99%", 5),
     (1 - 1e-12, "100%", 5), (1.2, "120%", 5)],
)  # fmt: skip
def test_shares_never_round_to_all_or_nothing(share, text, step):
    assert (reached(share), heat(share)) == (text, step)


def test_free_figures_are_never_rounded_up():
    assert [rounded_down(n) for n in (0, 999, 1999, 2_509_999)] == [0, 999, 1990, 2_500_000]


def test_a_lift_has_a_sign():
    assert [signed(change) for change in (0.123, -0.05, -0.001)] == ["+12%", "−5%", "+0%"]


def test_durations():
    spans = [duration(timedelta(seconds=n)) for n in (0.42, 12, 59.7, 185)]
    assert spans == ["0.4 s", "12 s", "1 min 0 s", "3 min 5 s"]


def test_a_bar_stays_within_its_track():
    assert [width(0.25), width(3), width(None), width(0.1, 0.4), width(0, 0)] == [
        "25.0%", "100.0%", "0.0%", "25.0%", "0.0%",
    ]  # fmt: skip
