import pytest
from django.contrib.auth.models import Group
from django.urls import reverse

from campaigns.models import Attribute
from campaigns.vocabulary import MAX_ATTRIBUTES, Vocabulary, adopt
from desk.roles import AD_OPERATIONS, VIEWER, create_roles
from serving.models import UnknownValue
from tests.browser import accessibility_violations
from tests.factories import booked, placement, traffic
from tests.serving.rig import GOOGLEBOT, IPHONE, Node, everywhere, house_ad, ignored, schedule

PAGES = ["snippet", "explain", "unknownvalue_changelist", "ignored_changelist"]


def address(page):
    return reverse(f"admin:serving_{page}")


@pytest.fixture
def sign_in(client, django_user_model):
    def as_role(role):
        create_roles()
        user = django_user_model.objects.create_user("staff", is_staff=True)
        user.groups.set(Group.objects.filter(name=role))
        client.force_login(user)
        return client

    return as_role


def test_pages_open_on_an_empty_site(sign_in):
    viewer = sign_in(VIEWER)
    assert [viewer.get(address(page)).status_code for page in PAGES] == [200] * 4


def test_pages_are_for_staff_with_the_permission(client, sign_in):
    assert {client.get(address(page)).status_code for page in PAGES} == {302}
    assert {sign_in("none").get(address(PAGES[0])).status_code} == {403}
    assert {client.get(address(page)).status_code for page in PAGES} == {403}


def test_the_snippet_has_the_public_address_and_keeps_names_as_text(admin_client, settings):
    settings.ADLOT_PUBLIC_URL = "https://ads.example.com"
    placement("a")
    placement('top "<b>')
    adopt("section", ["news"])
    adopt("device", ["mobile"])
    answer = admin_client.get(address("snippet"), {"placement": 'top "<b>'})
    assert answer.context["script"] == (
        '<script async src="https://ads.example.com/ads/v1/tag.js"></script>'
    )
    assert answer.context["slot"] == (
        '<div data-adlot="top &quot;&lt;b&gt;" data-section="news"></div>'
    )
    assert "<b>" not in answer.text


def test_a_decision_is_explained(admin_client, time):
    traffic({"section=news": 1000, "section=sports": 1000})
    booked(1000, 0, 5, "section=sports", name="Boots")
    schedule()
    assert "Boots" in str(
        admin_client.get(address("explain"), {"section": "sports"}).context["explanation"].chances
    )
    news = admin_client.get(address("explain"), {"section": "news"})
    assert "It targets section sports, and this request has news." in news.text
    assert "Select a valid choice" in admin_client.get(address("explain"), {"_day": "soon"}).text


def seen(node, **query):
    placement()
    node.tick().ads(**query)
    node.settle()


def test_ticked_values_are_adopted_and_others_dismissed(node, sign_in):
    for section in "Travel", "spam", "later":
        seen(node, section=section)
    staff, page = sign_in(AD_OPERATIONS), address("unknownvalue_changelist")
    staff.post(page, {"attribute": "section", "action": "adopt", "value": ["travel"]})
    staff.post(page, {"attribute": "section", "action": "dismiss", "value": ["spam"]})
    assert Vocabulary.load().values["section"] == ("travel", "other")
    assert [str(row) for row in staff.get(page).context["rows"]] == [
        "device=desktop",
        "section=later",
    ]
    staff.post(page, {"attribute": "section", "action": "adopt_all"})
    assert Vocabulary.load().values["section"] == ("later", "travel", "other")


def test_device_and_country_are_adopted_with_one_click_each(node, admin_client, settings):
    settings.ADLOT_COUNTRY_HEADER = "CF-IPCountry"
    seen(node, environ={"HTTP_CF_IPCOUNTRY": "NZ"})
    for attribute in "device", "country":
        admin_client.post(address("unknownvalue_changelist"), {"detect": attribute})
    values = Vocabulary.load().values
    assert values["device"] == ("desktop", "mobile", "tablet", "other")
    assert values["country"] == ("nz", "other")


def test_a_refused_adoption_says_why(node, admin_client):
    for number in range(MAX_ATTRIBUTES):
        adopt(f"a{number}")
    seen(node, mood="calm")
    form = {"attribute": "mood", "action": "adopt_all"}
    answer = admin_client.post(address("unknownvalue_changelist"), form, follow=True)
    assert "one too many" in answer.text
    assert UnknownValue.objects.filter(attribute="mood").exists()


def test_a_viewer_cannot_adopt(sign_in):
    answer = sign_in(VIEWER).post(address("unknownvalue_changelist"), {"detect": "device"})
    assert answer.status_code == 403
    assert not Attribute.objects.exists()


def test_ignored_events_are_listed_by_reason_and_period(node, time, admin_client):
    seen(node, environ={"HTTP_USER_AGENT": GOOGLEBOT})
    time.passes(days=1)
    page = address("ignored_changelist")
    rows = {label: counts for label, _, counts in admin_client.get(page).context["rows"]}
    assert rows["Known bot"] == [1, 0, 0, 0]
    assert admin_client.get(page, {"days": 1}).context["totals"] == [0, 0, 0, 0]


@pytest.mark.browser
def test_pages_are_accessible_and_the_preview_is_not_counted(admin_page):
    everywhere(name="Spring")
    house_ad()
    node = Node().tick()
    node.ads({"HTTP_USER_AGENT": IPHONE}, section="travel")
    node.server.sync(release=True)
    node.settle()
    for page in reversed(PAGES):
        admin_page.goto(address(page))
        assert accessibility_violations(admin_page, ".sv-narrow") == []
    admin_page.wait_for_selector("[data-adlot-state=filled]")
    node.settle()
    assert ignored()["request preview"] == 1
