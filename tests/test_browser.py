import pytest

from tests.browser import accessibility_violations

pytestmark = pytest.mark.browser

FADING_IN = """<style>
  @keyframes appear { from { opacity: 0.2 } }
  p { animation: appear 10000s }
  button { color: %s; background: white; transition: opacity 10000s }
  button:disabled { opacity: 0.2 }
</style><main><p>Saved</p><button disabled>Send</button></main>"""


@pytest.mark.parametrize(("colour", "broken"), [("black", []), ("silver", ["color-contrast"])])
def test_contrast_is_judged_on_a_page_at_rest(page, colour, broken):
    page.set_content(FADING_IN % colour)
    page.get_by_role("button").evaluate("b => { b.offsetWidth; b.disabled = false }")
    found = accessibility_violations(page, within="main")
    assert [line.partition(":")[0] for line in found] == broken
