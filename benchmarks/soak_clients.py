"""The visitors and the seller of the soak benchmark. They count what the server acknowledges."""

import json
import random
import time
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from http.client import HTTPConnection
from itertools import count
from urllib.parse import urlsplit

from tests.browser import USER_AGENT

PLACEMENTS = ("leaderboard", "sidebar", "article", "tiles")
SECTIONS = ("news", "sports", "business", "travel", "food", "unlisted")
BEACONS, CLICKS, REPLAYS = 0.95, 0.02, 0.02
SECONDS_BETWEEN_BOOKINGS = 10


@dataclass
class Ledger:
    statuses: Counter[int] = field(default_factory=Counter)
    #: By ("impressions" or "clicks", contract name), and ("requests", "") for decisions.
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)
    decision_seconds: list[float] = field(default_factory=list)
    #: Beacons of house ads included, replays not.
    beacons: int = 0
    #: When each request of a visitor began and ended, on the monotonic clock.
    spans: list[tuple[float, float]] = field(default_factory=list)


def visit(port: int, seed: int, rate: float, seconds: float) -> Ledger:
    """Ask for ads `rate` times a second, or as fast as the answers come if that is slower."""
    ledger, dice, start = Ledger(), random.Random(seed), time.monotonic()
    connection = HTTPConnection("127.0.0.1", port, timeout=60)

    def get(address: str) -> bytes:
        target = urlsplit(address)._replace(scheme="", netloc="").geturl()
        began = time.monotonic()
        connection.request("GET", target, headers={"User-Agent": USER_AGENT})
        response = connection.getresponse()
        ledger.spans.append((began, time.monotonic()))
        ledger.statuses[response.status] += 1
        return response.read()

    while (now := time.monotonic()) < start + seconds:
        time.sleep(max(0, start + len(ledger.decision_seconds) / rate - now))
        query = f"placement={dice.choice(PLACEMENTS)}&section={dice.choice(SECTIONS)}&count=1"
        asked = time.monotonic()
        ads = json.loads(get(f"/ads/v1/decision?{query}")).get("ads", [])
        ledger.decision_seconds.append(time.monotonic() - asked)
        ledger.counts["requests", ""] += 1
        for ad in ads if dice.random() < BEACONS else ():
            ledger.beacons += 1
            for kind in ("impression", "click") if dice.random() < CLICKS else ("impression",):
                for _ in range(1 + (dice.random() < REPLAYS)):
                    get(ad[f"{kind}_url"])
                if ad["contract"]:
                    ledger.counts[f"{kind}s", ad["contract"]] += 1
    return ledger


def sell(port: int, token: str, seconds: float) -> Ledger:
    """Book contracts that start today, cancel old ones, try to oversell, and ask for full runs."""
    ledger, end, booked = Ledger(), time.monotonic() + seconds, []

    def post(path: str, **fields: object) -> dict[str, object]:
        connection = HTTPConnection("127.0.0.1", port, timeout=120)
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        connection.request("POST", f"/api/v1/{path}", json.dumps(fields, default=str), headers)
        response = connection.getresponse()
        ledger.statuses[response.status] += 1
        return json.loads(response.read()) if response.status < 300 else {}

    ad = {"kind": "text", "text": "Soak", "click_url": "https://example.com/"}
    for number in count():
        today = datetime.now(UTC).date()
        terms = {"advertiser": 1, "start": today, "end": today + timedelta(3), "creatives": [ad]}
        goal = 10**11 if number % 5 == 4 else 20_000
        if contract := post("contracts/", name=f"Soak {number}", impressions=goal, **terms):
            booked.append(contract["id"])
        if len(booked) > 3:
            post(f"contracts/{booked.pop(0)}/cancel/")
        if number % 6 == 5:
            post("runs/")
        if time.monotonic() + SECONDS_BETWEEN_BOOKINGS > end:
            break
        time.sleep(SECONDS_BETWEEN_BOOKINGS)
    return ledger
