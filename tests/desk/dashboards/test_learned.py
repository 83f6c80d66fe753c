import numpy as np
import pytest
from django.urls import reverse
from django.utils.html import strip_tags

from desk.dashboards.learned import lessons
from tests.factories import booked, deliver, traffic

pytestmark = pytest.mark.django_db

PLACES = [(s, d) for s in ("arts", "news", "sports", "travel") for d in ("desktop", "mobile")]


@pytest.fixture
def sold():
    traffic(1000)
    return booked(first=0)


def page(client, contract):
    html = client.get(reverse("dashboards:contract", args=[contract.pk])).content.decode()
    return " ".join(strip_tags(html).split())


def test_the_contracts_page_says_what_was_learned_and_how_surely(sold, admin_client):
    for section, device in PLACES:
        clicks = 400 * (1.8 if section == "sports" else 1) * (0.5 if device == "mobile" else 1)
        shown = 50_000 if device == "mobile" else 100_000
        deliver(sold, shown, round(clicks * shown / 100_000), section=section, device=device)
    text = page(admin_client, sold)
    assert "Clicked 1.8 times as often on section sports. 95% sure it is 1.7 to 2 times." in text
    assert "Clicked half as often on device mobile." in text
    assert len(lessons(sold)) == 2


def test_it_says_nothing_without_clicks_or_on_noise(sold, admin_client):
    assert lessons(sold) == []
    rng = np.random.default_rng(0)
    for section, device in PLACES:
        deliver(sold, 10_000, int(rng.poisson(30)), section=section, device=device)
    assert "What its clicks show" not in page(admin_client, sold)
