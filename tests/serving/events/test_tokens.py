from hypothesis import given, settings
from hypothesis import strategies as st

from campaigns.names import attribute_value
from serving.events.tokens import Signer, Ticket

SIGNER = Signer("a secret")
TICKET = Ticket(1_800_000_000, 7, 1, 2, False, "night", "placement=top; section=café")

fuzz = settings(max_examples=100, derandomize=True, deadline=None, database=None)
ids = st.integers(0, 2**63 - 1)
words = st.text(max_size=30).map(attribute_value)


@fuzz
@given(st.builds(Ticket, st.integers(0, 2**32 - 1), ids, ids, ids, st.booleans(), *[words] * 3))
def test_any_ticket_comes_back_whole(ticket):
    for kind, token in SIGNER.sign(ticket)._asdict().items():
        assert SIGNER.read(kind, token) == ticket


@fuzz
@given(
    st.text(st.characters(exclude_categories=())) | st.binary().map(lambda b: b.decode("latin-1"))
)
def test_arbitrary_text_is_no_token(text):
    token = SIGNER.sign(TICKET).click
    payload, signature = token.split(".")
    for forged in text, f"{payload}.{text}", f"{text}.{signature}", f"{token}={text}":
        assert SIGNER.read("click", forged) is None


def test_no_single_edit_leaves_a_token_valid():
    token = SIGNER.sign(TICKET).impression
    edits = {
        token[:place] + new + token[place + gone :]
        for place in range(len(token) + 1)
        for new in ("", *map(chr, range(256)), "\ud800", "Ａ")
        for gone in (0, 1)
    }
    assert [edit for edit in edits if SIGNER.read("impression", edit)] == [token]


def test_a_token_is_good_for_one_kind_and_one_site():
    token = SIGNER.sign(TICKET).click
    assert SIGNER.read("impression", token) is None
    assert Signer("another secret").read("click", token) is None
