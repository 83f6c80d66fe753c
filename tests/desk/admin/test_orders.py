import pytest
from django.urls import reverse

from campaigns.models import Agency, Contract, Order
from desk.roles import SALES, VIEWER
from inventory.booking.orders import book_order
from inventory.booking.requests import BookingRequest
from tests.desk.admin.posts import ADD, errors, shown, url_of
from tests.desk.staff import staff
from tests.factories import booked, contract, day, deliver, text_ad, traffic

pytestmark = pytest.mark.django_db
NEW = "/admin/campaigns/order/add/"


@pytest.fixture
def seller(client):
    traffic(1000)
    client.force_login(staff(SALES))
    return client


def ordered(*goals, status="draft", **terms):
    lines = [contract(goal, status=status, price=100) for goal in goals]
    order = Order(advertiser=lines[0].advertiser, name="Spring", **terms)
    return book_order(order, [BookingRequest(line, [text_ad()]) for line in lines])


def step(order, name):
    return reverse("admin:campaigns_order_step", args=[order.pk, name])


def verdicts(client, order):
    rows = client.get(url_of(order, "overview")).context["rows"]
    return [(row["verdict"].headline, row["verdict"].fitting_goal) for row in rows]


def add_line(client, order, **fields):
    page = shown(client.get(ADD, {"order": order.pk})) | {"start": day(1), "end": day(10)}
    return client.post(ADD, page | fields)


def test_a_seller_makes_an_order_line_by_line(seller):
    typed = {
        "advertiser_name": "Acme",
        "name": "Spring",
        "agency_name": " Buyers ",
        "discount": "10%",
    }
    response = seller.post(NEW, shown(seller.get(NEW)) | typed | {"commission": "12,5"})
    order = Order.objects.get()
    assert response.url == f"{ADD}?order={order.pk}"
    assert (order.agency.name, order.discount, order.commission) == ("Buyers", 10, 12.5)
    assert order.seller.username == "user0"
    for goal in "7k", "4k":
        assert add_line(seller, order, impressions=goal).url == url_of(order, "overview")
    assert verdicts(seller, order) == [("It fits", None), ("It does not fit", 3000)]
    assert "No line was changed" in seller.post(step(order, "book")).text
    assert {line.status for line in order.lines.all()} == {"draft"}

    second = url_of(order.lines.get(impressions=4000))
    seller.post(second, shown(seller.get(second, {"impressions": 3000})))
    assert seller.post(step(order, "book")).status_code == 302
    assert {line.status for line in order.lines.all()} == {"booked"}


def test_a_refused_order_leaves_no_new_agency(seller):
    order = ordered(10)
    typed = {"advertiser_name": "example ltd", "name": "spring", "agency_name": "New"}
    assert list(errors(seller.post(NEW, typed))) == ["name"]
    assert list(errors(seller.post(NEW, typed | {"name": "x", "discount": "120"}))) == ["discount"]
    assert (list(Order.objects.all()), Agency.objects.count()) == ([order], 0)


def test_a_stale_form_is_refused(seller):
    path = url_of(ordered(10))
    page = shown(seller.get(path))
    assert seller.post(path, page | {"discount": "5"}).status_code == 302
    assert "was changed while" in errors(seller.post(path, page | {"discount": "9"}))["__all__"]
    assert Order.objects.get().discount == 5


def test_a_new_line_is_held_like_its_order_and_only_if_it_fits(seller):
    order = ordered(6000)
    seller.post(step(order, "hold"), {"hold_until": day(4)})
    assert "impressions" in errors(add_line(seller, order, impressions="5k"))
    add_line(seller, order, impressions="4k")
    assert len(set(order.lines.values_list("status", "hold_until"))) == 1
    assert order.lines.filter(status="held").count() == 2


def test_the_page_and_the_paper_have_the_net_value(seller):
    order = ordered(
        4000, 6000, discount=10, commission=15, purchase_order="PO-7", notes="Pays late"
    )
    line = order.lines.first()
    paper = seller.get(reverse("admin:reports_insertion_order", args=[line.pk]), follow=True).text
    for text in paper, seller.get(url_of(order, "overview")).text:
        assert all(term in text for term in ("$1,000.00", "$135.00", "$765.00", "PO-7", line.name))
    assert "Pays late" not in paper
    assert "$765" in seller.get("/admin/campaigns/order/").text


def test_a_contract_with_no_order_is_booked_as_before(seller):
    ordered(10)
    assert 'name="order"' not in seller.get(ADD).text
    alone = booked()
    seller.post(url_of(alone), shown(seller.get(url_of(alone))) | {"order": Order.objects.get().pk})
    assert Order.objects.get().lines.count() == 2


def test_an_order_is_deleted_with_its_lines_unless_one_has_run(seller):
    order = ordered(10, 20, status="booked")
    deliver(order.lines.first(), 1)
    assert "cannot be deleted" in seller.post(url_of(order, "delete"), {"post": "yes"}).text
    order.lines.first().deliveries.all().delete()
    seller.post(url_of(order, "delete"), {"post": "yes"})
    assert not Contract.objects.exists()


def test_a_viewer_only_reads(client):
    order = ordered(10)
    client.force_login(staff(VIEWER))
    assert "Book the order" not in client.get(url_of(order), follow=True).text
    assert client.get(url_of(order, "history")).status_code == 200
    paths = NEW, url_of(order), step(order, "cancel"), url_of(order, "renew")
    assert {client.post(path).status_code for path in paths} == {403}


def test_the_book_button_names_a_line_with_no_price(seller):
    order = ordered(100, 200)
    order.lines.filter(impressions=200).update(price=0)

    assert seller.get(step(order, "book")).text.count("would earn $0.00") == 1
    assert "would earn" not in seller.get(step(order, "cancel")).text
