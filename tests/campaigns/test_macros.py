import re
from urllib.parse import unquote

import pytest

from campaigns.macros import Consent, fill, unknown_macros, with_destination

CLICK = "https://ads.example/click/t.1"
OFFER = "https://example.com/a?b=1&c='2'"


@pytest.mark.parametrize(
    ("macro", "value"),
    [
        ("%%CLICK_URL%%", f"{CLICK}?"),
        ("%%CLICK_URL_UNESC%%", f"{CLICK}?"),
        ("%%CLICK_URL_ESC%%", f"{CLICK}%3F"),
        ("%%CLICK_URL_ESC_ESC%%", f"{CLICK}%253F"),
        ("{clickurl}", f"{CLICK}?"),
        ("{clickurl_enc}", "https%3A%2F%2Fads.example%2Fclick%2Ft.1%3F"),
        ("%%DEST_URL%%", "https://example.com/a?b=1&c=%272%27"),
        ("%%DEST_URL_ESC%%", "https://example.com/a%3Fb%3D1%26c%3D%272%27"),
        ("%%DEST_URL_ESC_ESC%%", "https://example.com/a%253Fb%253D1%2526c%253D%25272%2527"),
        ("${GDPR}", "1"),
        ("${GDPR_CONSENT_755}", "CPx"),
    ],
)
def test_what_a_macro_becomes(macro, value):
    assert fill(with_destination(f"x={macro};", OFFER), CLICK, Consent("1", "CPx")) == f"x={value};"


def test_numbers_are_the_same_within_an_ad_and_differ_between_impressions():
    text = "%%CACHEBUSTER%% {random} ord=[timestamp] t={TIMESTAMP}"
    first, second = (re.findall(r"\d{10,}", fill(text)) for _ in range(2))
    assert (first[0], first[2]) == (first[1], first[3])
    assert first[0] != second[0]


def test_macros_in_an_escaped_destination_are_filled_too():
    text = with_destination("%%DEST_URL_ESC%%", "https://example.com/?n=[timestamp]&a")
    assert re.fullmatch(r"https://example.com/\?n=\d+&a", unquote(fill(text)))


def test_scripts_are_left_alone():
    script = "seen[timestamp] = all()[timestamp] + `${random}`; a = [first]; b={c:1}; 100%%"
    assert (fill(script, CLICK), unknown_macros(script)) == (script, [])


def test_unknown_macros_are_named_once():
    text = (
        "%%PATTERN:url%% ${US_PRIVACY} id=%ecid!&z={zoneid}&p='[pageurl]' %%PATTERN:url%% ${GDPR}"
    )
    named = ["%%PATTERN:url%%", "${US_PRIVACY}", "%ecid!", "{zoneid}", "[pageurl]"]
    assert unknown_macros(text) == named
