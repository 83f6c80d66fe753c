import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from campaigns.errors import Refusal
from campaigns.names import attribute_name, attribute_value
from campaigns.targeting import MAX_LENGTH, Targeting

seeded = settings(derandomize=True, max_examples=300, deadline=None, database=None)
# Signs of the grammar, their full-width twins, combining marks, and letters whose case is odd.
tricky = st.text(
    st.sampled_from("ab_ =!|;＝！｜；\t\n\x00\u0301\u0338\u200b\u00a0İßſ≠℀ǅ"), max_size=24
)


def test_spelling_and_spacing_do_not_matter():
    targeting = Targeting.parse(
        " Section = Sports | BUSINESS ;; Device Type != mobile; weekday=Sat"
    )
    assert str(targeting) == "section=business|sports; device_type!=mobile; weekday=saturday"


@pytest.mark.parametrize(
    ("request_", "matches"),
    [
        ({"section": "sports", "device": "desktop"}, True),
        ({"section": "sports", "device": "mobile"}, False),
        ({"section": "sports"}, True),
        ({"device": "desktop"}, False),
    ],
)
def test_a_missing_value_is_other(request_, matches):
    assert Targeting.parse("section=sports; device!=mobile").matches(request_) is matches


@pytest.mark.parametrize("text", ["section", "=sports", "section=", "a=b|", "a==b", "a=b, c=d"])
def test_malformed_rules_are_refused(text):
    with pytest.raises(Refusal, match="not a targeting rule"):
        Targeting.parse(text)


def test_the_length_is_limited():
    with pytest.raises(Refusal, match="at most 10,000 characters"):
        Targeting.parse("a=" + "b" * MAX_LENGTH)


@seeded
@given(st.text() | tricky | st.builds("{}={}".format, tricky, tricky))
def test_any_text_is_refused_or_survives_being_written_out(text):
    try:
        targeting = Targeting.parse(text)
    except Refusal:
        return
    assert Targeting.parse(str(targeting)) == targeting


@seeded
@given(st.text() | tricky)
def test_a_spelling_is_its_own_spelling(text):
    for spell in attribute_name, attribute_value:
        assert spell(spell(text)) == spell(text)
