import pytest
from crawleruseragents import CRAWLER_USER_AGENTS_DATA

from serving.http.agents import read_agent
from tests.browser import USER_AGENT
from tests.serving.rig import GOOGLEBOT, IPHONE

WEBKIT = "AppleWebKit/537.36 (KHTML, like Gecko) Chrome/126.0.0.0"
IN_APP = f"Mozilla/5.0 (Linux; Android 15; SM-S921B; wv) {WEBKIT} Mobile Safari/537.36"


@pytest.mark.parametrize(
    ("header", "device"),
    [
        (USER_AGENT, "desktop"),
        (IPHONE, "mobile"),
        (f"{IPHONE} Instagram 334.0.4.32.98 (iPhone14,5; iOS 17_5; en_US)", "mobile"),
        (
            "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:128.0) Gecko/20100101 Firefox/128.0",
            "desktop",
        ),
        (f"Mozilla/5.0 (Linux; Android 10; K) {WEBKIT} Mobile Safari/537.36", "mobile"),
        (f"Mozilla/5.0 (Linux; Android 9; CUBOT X19) {WEBKIT} Mobile Safari/537.36", "mobile"),
        (f"Mozilla/5.0 (Linux; Android 13; SM-X700) {WEBKIT} Safari/537.36", "tablet"),
        ("Mozilla/5.0 (iPad; CPU OS 16_6 like Mac OS X) Mobile/15E148 Safari/604.1", "tablet"),
        (f"Mozilla/5.0 (SMART-TV; Linux; Tizen 7.0) {WEBKIT} TV Safari/537.36", ""),
        ("curl/8.5.0", ""),
        ("Wget/1.21.3", ""),
        ("python-requests/2.32.3", ""),
        ("Python-urllib/3.11", ""),
        ("python-httpx/0.27.0", ""),
        ("okhttp/4.12.0", ""),
        ("PostmanRuntime/7.39.0", ""),
        ("node", ""),
        ("", ""),
    ],
)
def test_browsers_and_http_libraries_are_not_bots(header, device):
    assert read_agent(header) == (False, device)


@pytest.mark.parametrize(
    "header",
    [
        GOOGLEBOT,
        "facebookexternalhit/1.1 (+http://www.facebook.com/externalhit_uatext.php)",
        "Slackbot-LinkExpanding 1.0 (+https://api.slack.com/robots)",
        "Mediapartners-Google",
        "Viber/12.1.0.2 CFNetwork/1121.2.2 Darwin/19.3.0",
        "WhatsApp/2.23.20.0 A",
        f"{IN_APP} Viber/23.1 Chrome-Lighthouse",
        f"{IN_APP} (compatible; Feedly/1.0)",
        "Scrapy/2.11.2 (+https://scrapy.org)",
        "NeverHeardOfBot/0.1",
        USER_AGENT.replace("Chrome/", "HeadlessChrome/"),
    ],
)
def test_crawlers_and_headless_browsers_are(header):
    assert read_agent(header).is_bot


@pytest.mark.parametrize(
    "app",
    [
        "MetaIAB Facebook",
        "[FB_IAB/FB4A;FBAV/480.0.0.54.88;]",
        "Viber/23.1.0.0",
        "WhatsApp/2.25.1",
        "SogouMobileBrowser/5.22",
        "Tumblr/Android/33",
        "Build/AP3A.240617.008 Instagram 406.0.0.58.159",
    ],
)
def test_the_browsers_inside_apps_are_people(app):
    assert read_agent(f"{IN_APP} {app}") == (False, "mobile")


def test_every_other_example_of_the_list_is_a_bot():
    people = {
        entry["pattern"]
        for entry in CRAWLER_USER_AGENTS_DATA
        if "http-library" not in entry.get("tags", ())
        and not all(read_agent(example).is_bot for example in entry["instances"])
    }
    assert people <= {"MetaIAB Facebook", r"AP3A\.240617\.008"}
