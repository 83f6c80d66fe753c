import pytest

from tests.serving.http.test_shared_names import namesakes
from tests.serving.publisher import add, settled

pytestmark = pytest.mark.browser


def test_a_later_slot_can_show_another_advertisers_contract_of_the_same_name(page, visit):
    namesakes()
    visit('<div data-adlot="a"></div>')
    add(page, '<div id="later" data-adlot="b"></div>')
    settled(page)
    assert page.inner_text("#later") == "From b"
