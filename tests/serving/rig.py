"""A web process without its threads, driven through WSGI."""

import json
from dataclasses import dataclass
from datetime import datetime, timedelta
from io import BytesIO
from random import Random
from urllib.parse import urlencode, urlsplit
from wsgiref.util import setup_testing_defaults

from django.db.models import Sum

from campaigns.models import Contract, HouseAd
from inventory.models import Traffic
from scheduling.allocating import Methods
from scheduling.runs import publish
from serving.decision.server import AdServer
from serving.events.rollup import roll_up
from serving.http.wsgi import with_ads
from serving.models import Ignored
from tests.browser import USER_AGENT
from tests.factories import booked, traffic

GOOGLEBOT = "Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)"
IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) Mobile/15E148 Safari/604.1"


@dataclass
class Time:
    now: datetime

    def passes(self, **span):
        self.now += timedelta(**span)


@dataclass
class Answer:
    status: int
    headers: dict
    body: bytes

    def json(self):
        return json.loads(self.body)


class Node:
    def __init__(self, spool=None, seed=1):
        self.server = AdServer(spool, Random(seed))
        self._application = with_ads(self.server, None)

    def tick(self):
        """What the background threads do every second."""
        self.server.refresh()
        self.server.sync()
        return self

    def settle(self):
        self.tick()
        roll_up()

    def request(self, address, method="GET", body=b"", **environ):
        parts, started = urlsplit(address), []
        environ = {
            "REQUEST_METHOD": method,
            "PATH_INFO": parts.path,
            "QUERY_STRING": parts.query,
            "CONTENT_LENGTH": str(len(body)),
            "HTTP_USER_AGENT": USER_AGENT,
            "wsgi.input": BytesIO(body),
        } | environ
        setup_testing_defaults(environ)
        content = b"".join(self._application(environ, lambda *start: started.extend(start)))
        return Answer(int(started[0][:3]), dict(started[1]), content)

    def post(self, body):
        return self.request("/ads/v1/decision", "POST", json.dumps(body).encode())

    def ads(self, environ=None, **query):
        answer = self.request(f"/ads/v1/decision?{urlencode(query)}", **environ or {})
        assert answer.status == 200, answer.body
        return answer.json()["ads"]

    def names(self, environ=None, **query):
        return [ad["contract"] for ad in self.ads(environ, **query)]

    def view(self, **query):
        """Load a page as the tag does: decide, then confirm each ad."""
        ads = self.ads(**query)
        for ad in ads:
            assert self.request(ad["impression_url"], "POST").status == 200
        return ads


def schedule():
    return publish(methods=Methods.chosen("raw", "none"))[0]


def everywhere(impressions=1000, targeting="", last=5, **fields):
    """A contract that the schedule shows on every request it may have, because traffic is thin."""
    traffic(10 * impressions)
    contract = booked(impressions, 0, last, targeting, **fields)
    traffic(1)
    schedule()
    return contract


def house_ad(text="Subscribe", **fields):
    usual = {"kind": "text", "click_url": "https://example.org/subscribe"}
    return HouseAd.objects.create(text=text, **usual | fields)


def totals(contract):
    return Contract.objects.with_totals().values_list("delivered", "clicks").get(pk=contract.pk)


def ignored():
    rows = Ignored.objects.values_list("kind", "reason").annotate(Sum("count"))
    return {f"{kind} {reason}": count for kind, reason, count in rows}


def measured():
    rows = Traffic.objects.filter(source=Traffic.Source.MEASURED)
    return dict(rows.values_list("segment__key").annotate(Sum("pageviews")))
