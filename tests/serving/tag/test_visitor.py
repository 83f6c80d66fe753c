"""The tag keeps the visitor string only where the page allows it."""

import pytest

from tests.serving.publisher import SLOT, add, settled, until

pytestmark = pytest.mark.browser

KEY = "adlot-visitor"
#: A consent platform that has not yet answered. `tell(data)` lets it.
PLATFORM = """<script>
    window.__tcfapi = (command, version, callback) => {
        if (command === "addEventListener" && version === 2) window.tell = (d) => callback(d, true);
        if (window.known) setTimeout(() => tell(known), 300);
    };
</script>"""
AGREED = {"consents": {"1": True, "2": True}}


@pytest.fixture(autouse=True)
def answers(page):
    """Each answer has no ad, a `visitor` one dot longer than was sent, and a numbered `page`."""
    sent = []

    def answer(route):
        sent.append(body := route.request.post_data_json)
        content = {
            "placements": [{"ads": [{"contract": None, "html": "<b>${GDPR}/${GDPR_CONSENT_7}"}]}],
            "visitor": body.get("visitor", "unasked") + ".",
            "page": f"note {len(sent)}",
        }
        route.fulfill(json=content, headers={"Access-Control-Allow-Origin": "*"})

    page.context.route("**/decision", answer)
    return sent


@pytest.fixture
def ask(page, answers):
    """Adds a slot, and returns the `visitor` of its request."""

    def add_slot(to=page):
        add(to, '<div data-adlot="default"></div>')
        settled(to)
        return answers[-1].get("visitor")

    return add_slot


def kept(page):
    return page.evaluate("({ ...localStorage, ...sessionStorage })")


def tell(page, status="useractioncomplete", **data):
    page.evaluate("data => tell(data)", {"gdprApplies": True, "eventStatus": status} | data)


def test_nothing_is_kept_or_sent_until_the_page_allows_it(page, visit, ask, answers):
    visit(SLOT)
    assert ("visitor" in answers[0], kept(page)) == (False, {})
    page.evaluate("adlot.consent('false')")
    assert ask() is None
    page.evaluate("adlot.consent(true)")
    assert [ask(), ask(), kept(page)] == ["", ".", {KEY: ".."}]
    page.reload()
    settled(page)
    assert ("visitor" in answers[-1], kept(page)) == (False, {KEY: ".."})
    page.evaluate("adlot.consent(false)")
    assert [kept(page), ask(), kept(page), page.context.cookies()] == [{}, None, {}, []]


def test_tabs_share_the_string_and_its_withdrawal(page, visit, ask, answers, publisher):
    visit(SLOT, "data-adlot-storage")
    other = page.context.new_page()
    other.goto(publisher.url)
    settled(other)
    assert [answers[0]["visitor"], answers[1]["visitor"], ask(), ask(other)] == [
        *("", ".", "..", "...")
    ]
    assert answers[0]["placements"] == [{"placement": "default"}]
    other.evaluate("adlot.consent(false)")
    until(page, lambda: not kept(page))
    assert [ask(), kept(page)] == [None, {}]


def test_consent_can_be_given_before_the_tag_loads_and_withdrawn_during_a_request(
    page, visit, answers
):
    visit(SLOT, head="<script>(window.adlot ||= []).push((tag) => tag.consent(true))</script>")
    assert (answers[0]["visitor"], kept(page)) == ("", {KEY: "."})
    held = []
    page.route("**/decision", lambda route: held.append(route))
    page.evaluate("adlot.refresh()")
    until(page, lambda: held)
    page.evaluate("adlot.push((tag) => tag.consent(false))")
    held[0].fallback()
    settled(page)
    assert (answers[1]["visitor"], kept(page)) == (".", {})


def test_storage_that_is_damaged_full_or_blocked_costs_no_ad(page, visit, ask):
    visit(SLOT, "data-adlot-storage")
    page.evaluate("key => localStorage.setItem(key, 'x'.repeat(40000))", KEY)
    assert [ask(), kept(page)] == ["", {KEY: "."}]
    page.evaluate("""() => {
        for (let size = 2 ** 23, key = 0; size > 64; ) {
            try { localStorage.setItem(key++, "x".repeat(size)) } catch { size /= 2 }
        }
    }""")
    assert ask() is None
    page.evaluate("Object.defineProperty(window, 'localStorage', { get() { throw Error() } })")
    assert ask() is None
    assert page.locator("[data-adlot-state=filled]").count() == 4


def test_a_consent_platform_decides_by_purposes_1_and_2(page, visit, ask, answers):
    visit(SLOT, "data-adlot-storage", head=PLATFORM)
    assert ("visitor" in answers[0], page.inner_text("#a")) == (False, "/")
    tell(page, "cmpuishown", purpose=AGREED)
    assert ask() is None
    tell(page, purpose=AGREED, publisher={"consents": {}})
    assert ask() == ""
    tell(page, "cmpuishown", purpose={"consents": {}})
    assert ask() == "."
    for refusal in (
        {"purpose": {"consents": {"1": True}}},
        {"purpose": {"consents": {"2": True}, "legitimateInterests": {"1": True}}},
        {"purpose": AGREED, "publisher": {"consents": {"1": False}}},
    ):
        tell(page, **refusal)
        assert [kept(page), ask()] == [{}, None]
        tell(page, publisher={"consents": {"1": True}, "legitimateInterests": {"2": True}})
        assert ask() == ""
    page.evaluate("adlot.consent(false)")
    tell(page, purpose=AGREED)
    assert ask() is None


@pytest.mark.parametrize(
    ("known", "macros"),
    [
        ("{ gdprApplies: false }", "0/"),
        (
            "{ gdprApplies: true, eventStatus: 'tcloaded', tcString: 'CPx.y<', "
            "purpose: { consents: { 1: true, 2: true } } }",
            "1/CPx.y%3C",
        ),
    ],
)
def test_the_first_request_waits_for_a_platform_that_is_loading(
    page, visit, answers, known, macros
):
    visit(SLOT, head=f"<script>known = {known}</script>{PLATFORM}")
    assert (answers[0]["visitor"], page.inner_text("#a")) == ("", macros)


def test_the_note_on_sponsors_lasts_as_long_as_its_page(page, visit, ask, answers):
    visit(SLOT)
    ask()
    ask()
    page.evaluate("adlot.newPage()")
    ask()
    assert [body.get("page") for body in answers] == [None, "note 1", "note 2", None]
    assert kept(page) == {}
