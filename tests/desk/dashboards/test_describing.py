from itertools import product

import numpy as np
import pytest

from campaigns.targeting import Targeting
from desk.dashboards.describing import MAX_PHRASES, Describer, segment_label
from inventory.forecast.segments import Segments

SITE = Segments(
    [
        {"section": section, "device": device, "daypart": daypart}
        for section, device, daypart in product("abcde", ["pc", "phone"], ["day", "night"])
    ]
)


def matching(*targetings):
    return np.any([SITE.matching(Targeting.parse(text)) for text in targetings], axis=0)


@pytest.mark.parametrize(
    ("targetings", "words"),
    [
        ([""], "The whole site"),
        (["section=a|b; device=pc"], "Section a or b, device pc"),
        (["section=a|b|c|d"], "Section not e"),
        (["section=a", "device=phone; daypart=night"], "Section a; or device phone, at night"),
        (["device=pc; section=a", "device=pc; daypart=night"], "Device pc: section a; or at night"),
    ],
)
def test_a_group_is_put_in_few_words(targetings, words):
    assert str(Describer(SITE, np.ones(len(SITE))).describe(matching(*targetings))) == words


def test_segments_without_traffic_need_no_words():
    traffic = 1.0 * matching("daypart=night")
    found = Describer(SITE, traffic).describe(matching("section=a; daypart=night"))
    assert str(found) == "Section a"


@pytest.mark.parametrize("value", ["other", "18-24", "yes", "news"])
def test_a_value_that_is_unclear_alone_keeps_its_attribute(value):
    segments = Segments([{"kind": kind, "section": "news"} for kind in (value, "x", "y")])
    found = Describer(segments, np.ones(3)).describe(np.array([True, False, False]))
    assert str(found) == f"Kind {value}"


def test_an_attribute_that_was_not_recorded_is_said_to_be_so():
    segments = Segments([{"placement": "top"}, {"placement": "top", "section": "a"}])
    found = Describer(segments, np.ones(2)).describe(np.array([True, False]))
    assert str(found) == "Section not recorded"


@pytest.mark.parametrize("seed", range(30))
def test_the_words_never_take_in_an_outsider_and_count_what_they_leave_out(seed):
    random = np.random.default_rng(seed)
    traffic = random.random(len(SITE)) * (random.random(len(SITE)) < 0.8)
    members, live = random.random(len(SITE)) < random.uniform(0.3, 0.9), traffic > 0
    found = Describer(SITE, traffic).describe(members)
    named = np.any([SITE.matching(phrase) for phrase in found.phrases], axis=0) & live
    assert not (named & ~members).any()
    assert found.left_out == (members & live & ~named).sum()
    assert found.left_out == 0 or len(found.phrases) == MAX_PHRASES


def test_a_segment_reads_from_placement_to_daypart():
    values = {"daypart": "night", "device_kind": "other", "placement": "top", "section": "a"}
    assert segment_label(values) == "top · other device kind · a · night"
