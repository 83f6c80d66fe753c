from datetime import timedelta

import pytest
from django.contrib import admin
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from campaigns import clock
from campaigns.models import Advertiser, Constraint, Contract, Creative, Delivery
from tests.desk.admin.posts import url_of
from tests.factories import booked, contract, deliver, segment, text_ad

pytestmark = pytest.mark.usefixtures("sections")

LIST = "/admin/campaigns/contract/"


def test_each_tab_lists_as_many_contracts_as_it_counts(admin_client):
    booked(first=0, name="running")
    booked(name="upcoming")
    booked(name="held", status="held", hold_until=clock.now() + timedelta(days=1))
    booked(name="ended", status="cancelled")
    booked(name="draft", status="draft")
    booked(name="paused", status="paused")
    for tab in admin_client.get(LIST).context["tabs"][1:]:
        listed = [c.name for c in admin_client.get(LIST + tab["link"]).context["cl"].result_list]
        state = tab["link"].removeprefix("?state=")
        assert listed == ([] if state == "at-risk" else [state])
        assert tab["count"] == len(listed)


def test_the_tabs_count_within_the_search(admin_client):
    booked(name="Spring")
    booked(name="Autumn")
    tabs = admin_client.get(LIST, {"q": "spring", "state": "draft"}).context["tabs"]
    assert {t["label"]: t["count"] for t in tabs if t["count"]} == {"All": 1, "Upcoming": 1}


def test_every_column_of_every_list_sorts(admin_client):
    deliver(booked(), 10, 1)
    for model, model_admin in admin.site._registry.items():
        if type(model_admin).__module__.startswith("desk.admin") and model_admin.search_fields:
            url = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
            every = ".".join(map(str, range(len(model_admin.list_display) + 1)))
            assert admin_client.get(url, {"o": every, "q": "e"}).status_code == 200, url


def test_bulk_resume_touches_only_what_is_paused(admin_client):
    chosen = [booked(status=status).pk for status in ("paused", "cancelled", "draft")]
    admin_client.post(LIST, {"action": "resume", "_selected_action": chosen})
    statuses = Contract.objects.order_by("pk").values_list("status", flat=True)
    assert list(statuses) == ["booked", "cancelled", "draft"]


def test_the_export_has_the_chosen_contracts(admin_client):
    chosen, _ = booked(name="Chosen"), booked(name="Other")
    text = admin_client.post(LIST, {"action": "export_csv", "_selected_action": [chosen.pk]}).text
    assert "Chosen" in text
    assert "Other" not in text


def test_there_is_no_bulk_deletion_and_no_revert(admin_client):
    sold = booked()
    for model in Contract, Creative:
        chosen = {"_selected_action": [model.objects.get().pk], "post": "yes"}
        url = f"/admin/campaigns/{model._meta.model_name}/"
        admin_client.post(url, {"action": "delete_selected", **chosen})
    admin_client.post(f"{LIST}{sold.pk}/history/{sold.history.get().pk}/", {"impressions": 10**9})
    assert (Contract.objects.get().impressions, Creative.objects.count()) == (1000, 1)
    assert not [
        url for url in admin.site.get_model_admin(Contract).urls if "simple" in str(url.name)
    ]


def test_a_contract_is_deleted_only_if_it_has_no_deliveries(admin_client):
    shown, unshown = booked(), booked()
    deliver(shown, 1)
    assert "Cancel it instead" in admin_client.post(url_of(shown, "delete"), {"post": "yes"}).text
    admin_client.post(url_of(unshown, "delete"), {"post": "yes"})
    assert list(Contract.objects.all()) == [shown]


@pytest.mark.slow
def test_lists_take_as_many_queries_at_a_thousand_contracts_as_at_two(admin_client):
    def add(numbers):
        names = [f"Number {n}" for n in numbers]
        buyers = Advertiser.objects.bulk_create(Advertiser(name=name) for name in names)
        saved = Constraint.objects.bulk_create(
            Constraint(name=name, targeting="section=news") for name in names
        )
        contracts = Contract.objects.bulk_create(
            contract(1, advertiser=a, constraint=c) for a, c in zip(buyers, saved, strict=True)
        )
        ads = Creative.objects.bulk_create(text_ad(contract=c) for c in contracts)
        where = segment(placement="default")
        Delivery.objects.bulk_create(
            Delivery(contract=ad.contract, creative=ad, segment_id=where) for ad in ads
        )

    def queries():
        counts = {}
        for name in "contract", "advertiser", "creative", "constraint", "delivery":
            with CaptureQueriesContext(connection) as captured:
                assert admin_client.get(f"/admin/campaigns/{name}/").status_code == 200
            counts[name] = len(captured)
        return counts

    add(range(2))
    few = queries()
    add(range(2, 1000))
    assert queries() == few
