import random
import threading
from collections import Counter
from datetime import date
from decimal import Decimal

import pytest
from django.contrib.auth.models import User
from django.db import connection

from billing import closing
from billing.amounts import Amounts
from billing.closing import close_month, reopen_month
from billing.currency import Currency
from billing.earnings import accruals
from billing.models import ClosedMonth
from billing.statements import statement
from campaigns.delivery import remove_delivery
from campaigns.errors import Refusal
from campaigns.models import Advertiser, Agency, Contract, Order, Preferences
from desk.reports.exports import statement_file
from tests.billing.books import APRIL, AUGUST, JULY, JUNE, MAY, edit, imported, shown, sold

pytestmark = pytest.mark.usefixtures("calendar")
USD = Currency("USD")


def as_exported(month):
    return statement_file(statement(month), "csv").content


def adjusted(month):
    return [(x.adjusts.month, x.cause, x.amount) for x in statement(month).adjustments]


def in_order(**terms):
    advertiser = Advertiser.objects.get_or_create(name="Example Ltd")[0]
    return Order.objects.create(advertiser=advertiser, name=f"O{Order.objects.count()}", **terms)


@pytest.mark.parametrize(("cpm", "may", "late", "june"), [(10, 100, 5, 20), (7, 31, 12, 3)])
def test_what_is_imported_for_a_closed_month_is_billed_in_the_next(cpm, may, late, june):
    contract = sold(cpm)
    shown(contract, may * 1000, 5, 10)
    close_month(MAY)
    imported(contract, late * 1000, 5, 30)
    shown(contract, june * 1000, 6, 10)
    assert (statement(MAY).total, statement(JUNE).total) == (cpm * may, cpm * (late + june))
    assert adjusted(JUNE) == [(5, "Imported delivery", cpm * late)]
    assert [line.billed_before for line in statement(JUNE).lines] == [cpm * may] * 2


def test_closing_changes_nothing_and_then_nothing_changes_it():
    seller, agency = User.objects.create(username="sam"), Agency.objects.create(name="Buyers")
    order = in_order(agency=agency, seller=seller, purchase_order="7", discount=5, commission=15)
    contract = sold("3.3", order=order)
    shown(contract, 12_345, 5, 10, clicks=3)
    before = as_exported(MAY)
    close_month(MAY)
    assert as_exported(MAY) == before
    edit(contract, contract.start, name="Other", pricing="cpc", price=Decimal(1), impressions=9)
    Order.objects.update(name="Other", purchase_order="8", discount=50, agency=None, seller=None)
    Advertiser.objects.update(name="Other")
    Preferences.objects.create(currency="JPY")
    remove_delivery(contract.deliveries.all())
    assert as_exported(MAY) == before


@pytest.mark.parametrize(
    ("change", "cause", "amount"),
    [
        (lambda c: shown(c, 500, 5, 31), "Late counts", 5),
        (lambda c: remove_delivery(c.deliveries.all()), "Late counts", -80),
        (lambda c: edit(c, c.start, price=Decimal(9)), "Corrected price", -8),
        (lambda c: edit(c, impressions=6000), "Changed goal", -20),
        (lambda c: edit(c, order=in_order(discount=10)), "Changed discount or commission", 0),
    ],
)
def test_an_adjustment_names_its_cause_and_is_billed_once(calendar, change, cause, amount):
    contract = sold(10)
    shown(contract, 8000, 5, 10)
    close_month(MAY)
    assert adjusted(JUNE) == []
    change(contract)
    assert (adjusted(JUNE), adjusted(JULY)) == ([(5, cause, amount)], [])
    calendar.turn_to(7, 1)
    close_month(JUNE)
    assert (adjusted(JUNE), adjusted(JULY)) == ([(5, cause, amount)], [])


def test_late_counts_that_use_up_the_goal_are_taken_off_a_later_month(calendar):
    contract = sold(10, 10_000)
    shown(contract, 6000, 5, 10)
    shown(contract, 4000, 6, 10)
    calendar.turn_to(7, 2)
    close_month(JUNE, with_earlier=True)
    shown(contract, 1000, 5, 31)
    assert adjusted(JULY) == [(5, "Late counts", 10), (6, "Changes in an earlier month", -10)]


def test_a_contract_that_changes_hands_is_credited_to_the_one_and_billed_to_the_other():
    contract = sold(10)
    shown(contract, 3000, 5, 10)
    close_month(MAY)
    edit(contract, advertiser=Advertiser.objects.create(name="Heir"))
    bills = statement(JUNE).bills
    assert [(str(b.advertiser), b.total) for b in bills] == [("Example Ltd", -30), ("Heir", 30)]
    assert {line.cause for line in statement(JUNE).lines} == {"Moved to another advertiser"}


def test_months_before_the_first_closed_one_are_closed_too():
    contract = sold(10)
    close_month(MAY)
    imported(contract, 2000, 4, 3)
    assert (statement(APRIL).total, bool(statement(APRIL).closed)) == (0, True)
    assert adjusted(JUNE) == [(4, "Imported delivery", 20)]


def test_months_close_in_order_once_and_only_when_over(calendar):
    shown(sold(10), 1000, 5, 10)
    calendar.turn_to(8, 31)
    for month, words in (AUGUST, "not over"), (JUNE, "May 2027 is still open"):
        with pytest.raises(Refusal, match=words):
            close_month(month)
    close_month(MAY)
    for month, words in (MAY, "closed already"), (APRIL, "closed already"), (JULY, "June 2027 is"):
        with pytest.raises(Refusal, match=words):
            close_month(month)
    assert list(map(str, close_month(JULY, with_earlier=True))) == ["June 2027", "July 2027"]


def test_a_superuser_reopens_the_latest_month_and_that_is_kept(calendar, admin_user):
    contract = sold(10)
    shown(contract, 1000, 5, 10)
    calendar.turn_to(7, 2)
    close_month(JUNE, "fin", with_earlier=True)
    shown(contract, 3000, 6, 30)
    for month, user, reason, words in [
        (JUNE, User(), "Why not", "Only a superuser"),
        (JUNE, admin_user, " ", "Say why"),
        (MAY, admin_user, "Typo", "Only the latest"),
        (JULY, admin_user, "Typo", "not closed"),
    ]:
        with pytest.raises(Refusal, match=words):
            reopen_month(month, user, reason)
    reopen_month(JUNE, admin_user, "Closed too soon")
    assert (statement(JUNE).total, statement(JULY).total) == (30, 0)
    close_month(JUNE)
    assert (statement(JUNE).total, statement(JULY).total) == (30, 0)
    record = ClosedMonth.objects.exclude(reopened=None).get()
    assert (record.closed_by, record.reopened_by, record.reason) == (
        *("fin", "admin", "Closed too soon"),
    )


@pytest.mark.parametrize(
    ("gross", "discount", "commission", "net"), [(1000, 10, 15, "765"), (333, "2.5", 20, "259.74")]
)
def test_the_commission_is_taken_after_the_discount(gross, discount, commission, net):
    order = in_order(discount=Decimal(discount), commission=Decimal(commission))
    contract = sold(gross, 3000, "flat", order=order)
    for month in 5, 6, 7:
        shown(contract, 1000, month, 1)
    assert Amounts.of(Decimal(gross), order, USD).net == Decimal(net)
    assert sum(statement(month).amounts.net for month in (MAY, JUNE, JULY)) == Decimal(net)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_statements_of_a_contract_add_up_to_what_it_has_earned(calendar, admin_user, seed):
    rng, months, invoiced = random.Random(seed), [APRIL, MAY, JUNE, JULY, AUGUST], {}
    calendar.turn_to(8, 20)
    Advertiser.objects.create(name="Heir")
    order = in_order(discount=Decimal("7.5"), commission=15)
    contracts = [sold("3.3333", 9000, kind, order=order) for kind in ("cpm", "flat")]
    contracts += [sold("0.777", 9000, kind) for kind in ("cpc", "cpd")]
    for _ in range(45):
        kind = rng.randrange(4)
        if kind < 3:
            change_something(rng, rng.choice(contracts))
        elif len(invoiced) < rng.choice([1, 4, 4]):
            close_month(month := months[len(invoiced)])
            invoiced[month] = as_exported(month)
        elif invoiced:
            reopen_month(invoiced.popitem()[0], admin_user, "Test")

        totals = Counter()
        for line in (line for month in months for line in statement(month).lines):
            totals.update(figures(line.contract.pk, line))
        for pk, days in accruals(Contract.objects.all(), USD).items():
            for accrual in days:
                totals.subtract(figures(pk, accrual))
        assert not any(totals.values())
    assert {month: as_exported(month) for month in invoiced} == invoiced


def change_something(rng, contract):
    kind, when, count = (
        rng.randrange(9),
        (rng.randint(4, 8), rng.randint(1, 20)),
        rng.randrange(3000),
    )
    if kind < 4:
        (shown if kind else imported)(contract, count, *when, clicks=count // 97)
    elif kind < 6:
        since = rng.choice([None, contract.start, date(2027, *when)])
        edit(
            contract, since, pricing=rng.choice(Contract.Pricing.values), price=Decimal(count) / 16
        )
    elif kind == 6:
        edit(contract, impressions=1 + 4 * count, delivered_elsewhere=count // 7)
        Order.objects.update(discount=count % 40)
    elif kind == 7:
        remove_delivery(contract.deliveries.filter(date__month=when[0]))
    elif contract.order is None:
        edit(contract, advertiser=rng.choice(Advertiser.objects.all()))


def figures(pk, billed):
    names = ("amount", "discount", "commission", "impressions", "clicks")
    return {(pk, name): getattr(billed, name) for name in names}


def test_counts_that_arrive_in_the_middle_of_closing_are_billed_once(monkeypatch):
    contract, real = sold(10), closing.with_grounds
    shown(contract, 4000, 5, 10)

    def after_late_counts(*args):
        shown(contract, 700, 5, 31)
        return real(*args)

    monkeypatch.setattr(closing, "with_grounds", after_late_counts)
    close_month(MAY)
    assert (statement(MAY).total, adjusted(JUNE)) == (40, [(5, "Late counts", 7)])


@pytest.mark.django_db(transaction=True)
@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer at a time.")
def test_two_closers_and_a_stream_of_counts():
    contract, outcomes = sold(10), []
    shown(contract, 1000, 5, 1)

    def count():
        for _ in range(30):
            shown(contract, 1000, 5, 31)
        connection.close()

    def close():
        try:
            outcomes.append(str(close_month(MAY)[0]))
        except Refusal as refusal:
            outcomes.append(str(refusal))
        connection.close()

    threads = [threading.Thread(target=work) for work in (count, close, close)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(outcomes) == ["May 2027", "May 2027 is closed already."]
    assert statement(MAY).total + statement(JUNE).total == 310
