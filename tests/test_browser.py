from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.browser import Door, accessibility_violations
from tests.sites import wait_for

FADING_IN = """<style>
  @keyframes appear { from { opacity: 0.2 } }
  p { animation: appear 10000s }
  button { color: %s; background: white; transition: opacity 10000s }
  button:disabled { opacity: 0.2 }
</style><main><p>Saved</p><button disabled>Send</button></main>"""


@pytest.mark.browser
@pytest.mark.parametrize(("colour", "broken"), [("black", []), ("silver", ["color-contrast"])])
def test_contrast_is_judged_on_a_page_at_rest(page, colour, broken):
    page.set_content(FADING_IN % colour)
    page.get_by_role("button").evaluate("b => { b.offsetWidth; b.disabled = false }")
    found = accessibility_violations(page, within="main")
    assert [line.partition(":")[0] for line in found] == broken


def test_a_door_refuses_new_requests_and_waits_for_those_inside():
    door = Door(lambda *_: (part for part in (b"first", b"last")))
    under_way = door({}, None)
    assert next(under_way) == b"first"
    with ThreadPoolExecutor() as pool:
        shutting = pool.submit(door.shut)
        wait_for(lambda: not list(door({}, lambda *_: None)))
        assert not shutting.done()
        assert list(under_way) == [b"last"]
        shutting.result()
