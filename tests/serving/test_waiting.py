"""The ad requests that need the database or the storage, on an event loop."""

import asyncio
from threading import Event, current_thread

import pytest
from django.core.files.storage import default_storage
from django.db import OperationalError

from campaigns.bundles import stored_bundle
from serving.events.spool import Spool
from serving.http import destinations
from serving.http.images import image
from serving.waiting import Lanes, Resource, about_to_use
from tests.ads import SIZE_TAG, bundle_ad
from tests.serving.rig import everywhere


@pytest.fixture
def hang():
    over = Event()
    yield lambda *_, **__: over.wait(10) and None
    over.set()


def answered(work, seconds=0.05):
    """The result, and whether it had to be waited for."""

    async def run():
        result = Lanes(seconds).run(work)
        return (await result, True) if asyncio.iscoroutine(result) else (result, False)

    return asyncio.run(run())


def test_a_resource_that_hangs_holds_up_only_those_who_need_it(hang):
    started = []

    def work(resource):
        try:
            about_to_use(resource)
        except OperationalError:
            return "given up"
        started.append(resource)
        return hang() if resource is Resource.DATABASE else current_thread().name

    async def run():
        lanes, needs = Lanes(0.5), [*[Resource.DATABASE] * 30, Resource.STORAGE]
        return await asyncio.gather(*(lanes.run(lambda r=r: work(r)) for r in needs))

    *stuck, other = asyncio.run(run())

    assert (set(stuck), other) == ({"given up"}, "adlot-storage_0")
    assert started.count(Resource.DATABASE) == 2


def test_an_ad_is_decided_confirmed_and_clicked_without_waiting(node):
    everywhere()
    node.tick()

    (ad,), waited = answered(node.view)

    assert not waited
    assert answered(lambda: node.request(ad["click_url"]).status) == (302, False)


def test_an_old_link_leads_on_or_is_told_to_come_back_while_the_database_hangs(
    node, hang, monkeypatch
):
    everywhere()
    (ad,) = node.tick().ads()
    node.server.snapshot.ads.clear()
    monkeypatch.setattr(destinations.Creative.objects, "filter", hang)

    assert answered(lambda: node.request(ad["click_url"] + "?a").status) == (302, True)
    node.server.snapshot.destinations.clear()
    assert answered(lambda: node.request(ad["click_url"]).status) == (503, True)


def test_a_beacon_that_the_spool_cannot_take_does_not_wait_on_the_loop(node, hang, monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    everywhere()
    (ad,) = node.tick().ads()
    monkeypatch.setattr(Spool, "extend", full)
    monkeypatch.setattr("serving.decision.server.store_batch", hang)

    assert answered(lambda: node.request(ad["impression_url"]).status) == (503, True)


def test_files_are_told_to_come_back_while_the_storage_hangs(node, hang, monkeypatch):
    everywhere(creatives=[bundle_ad({"index.html": SIZE_TAG})])
    (ad,) = node.tick().ads()
    frame = ad["click_url"].replace("/click/", "/frame/")
    stored_bundle.cache_clear()
    monkeypatch.setattr(default_storage, "open", hang)

    assert answered(lambda: image("a.png").status) == (503, True)
    assert answered(lambda: node.request("/ads/v1/bundle/a/b.js").status) == (503, True)
    assert answered(lambda: node.request(frame).status) == (503, True)
    assert answered(lambda: node.request(ad["click_url"] + "?a").status) == (302, True)
