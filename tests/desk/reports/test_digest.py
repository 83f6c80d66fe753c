from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from smtplib import SMTPException
from threading import Barrier

import pytest
from django.db import connection

from campaigns import clock
from desk.reports import digest
from desk.reports.models import Subscription
from desk.reports.tasks import send_daily_mail
from desk.roles import SALES, VIEWER
from scheduling.models import Projection
from tests.desk.staff import staff
from tests.factories import booked, day, traffic


@pytest.fixture
def at(db, settings):
    """One contract is at risk. `at(hours)` stops the clock that long after midnight."""
    settings.ADLOT_MAIL_ENABLED = True
    settings.TIME_ZONE = "Asia/Tokyo"
    traffic(1000)
    contract = booked(2000, name="Fish & <Chips>")
    Projection.objects.create(contract=contract, shortfall=500, first_day=day(1))
    Subscription.objects.create(email="ops@example.com")
    midnight = clock.start_of(day(0))
    return lambda hours: clock.simulated(lambda: midnight + timedelta(hours=hours))


def test_it_goes_once_on_each_of_the_publishers_days(at, mailoutbox):
    sent = []
    for hours in 6.9, 7, 7.1, 12, 23.9, 25, 31:
        with at(hours):
            send_daily_mail()
        sent.append(len(mailoutbox))
    assert sent == [0, 1, 1, 1, 1, 1, 2]
    assert mailoutbox[0].to == ["ops@example.com"]
    assert mailoutbox[0].subject == "Adlot: 1 contract is at risk"
    assert "Fish & <Chips> (Example Ltd)\n  May be 500 short of 2,000" in mailoutbox[0].body


def test_nothing_goes_without_mail_or_without_risk(at, settings):
    with at(8):
        settings.ADLOT_MAIL_ENABLED = False
        assert digest.send_due() == 0
        settings.ADLOT_MAIL_ENABLED = True
        Projection.objects.update(shortfall=0)
        assert digest.send_due() == 0
        Projection.objects.update(shortfall=9)
        assert digest.send_due() == 1


def test_a_failure_is_shown_and_retried_for_that_address_alone(at, monkeypatch, admin_client):
    Subscription.objects.create(email="sales@example.com")

    def refuse_ops(_subject, _text, _sender, recipients):
        if recipients == ["ops@example.com"]:
            raise SMTPException("Mailbox full")

    with at(8), monkeypatch.context() as patch:
        patch.setattr(digest, "send_mail", refuse_ops)
        assert digest.send_due() == 1
    assert "Mailbox full" in admin_client.get("/admin/reports/subscription/").text
    with at(8.1):
        assert digest.send_due() == 0
    with at(9):
        assert [digest.send_due(), digest.send_due()] == [1, 0]


def test_with_nobody_listed_it_goes_to_those_who_can_act(db):
    staff(SALES, email="Seller@example.com")
    staff(SALES, email="left@example.com", is_active=False)
    staff(SALES)
    staff(VIEWER, email="viewer@example.com")
    assert digest.recipients() == ["seller@example.com"]


@pytest.mark.django_db(transaction=True)
def test_workers_that_run_at_once_send_one_message(at, mailoutbox, monkeypatch):
    together, compose = Barrier(4, timeout=20), digest.compose

    def compose_together(contracts):
        together.wait()
        return compose(contracts)

    def work(_):
        try:
            return digest.send_due()
        finally:
            connection.close()

    monkeypatch.setattr(digest, "compose", compose_together)
    with at(8), ThreadPoolExecutor(4) as workers:
        assert sum(workers.map(work, range(4))) == 1
    assert len(mailoutbox) == 1
