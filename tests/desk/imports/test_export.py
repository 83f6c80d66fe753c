import csv
import io
from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from campaigns import clock
from campaigns.models import Advertiser, Attribute, Constraint, Contract, Creative
from desk.imports.export import contract_rows, traffic_rows
from desk.spreadsheets import WRITERS, csv_bytes
from inventory.models import Traffic
from tests import factories
from tests.ads import SIZE_TAG, bundle_ad
from tests.desk.imports.files import import_contracts, import_traffic, stored_traffic

pytestmark = pytest.mark.django_db

PIXELS = "https://example.net/a?n=[timestamp]\nhttps://example.net/b"


@pytest.mark.parametrize("file_format", WRITERS)
def test_traffic_imports_again_unchanged(file_format):
    factories.placement("-top", slots=3)
    odd = {"date=7; views=total; daypart=evening": 5 * 10**9, "placement=-top; date=@x": 0}
    factories.history(odd, [-3])
    factories.history(70, [-2])
    import_traffic("ts,section,views\n2024031300,other,5\n2024031323,news,6\n")
    before, file = stored_traffic(), WRITERS[file_format](traffic_rows())
    Traffic.objects.all().delete()
    Attribute.objects.all().delete()
    top = factories.placement("-top", slots=1)
    import_traffic(file)
    top.refresh_from_db()
    assert (stored_traffic(), top.slots) == (before, 3)


def test_each_day_comes_from_one_source():
    factories.traffic(5, [1])
    factories.history(100, [-2, -1])
    factories.traffic(40, [-2, 0], Traffic.Source.MEASURED)
    assert [row[-1] for row in traffic_rows()] == ["pageviews", 100, 100]
    factories.traffic(70, [-1], Traffic.Source.MEASURED)
    assert [row[-1] for row in traffic_rows()] == ["pageviews", 100, 70]
    assert [row[-1] for row in traffic_rows(forecast=True)] == ["pageviews", 5]


@pytest.fixture
def book():
    factories.traffic({"section=sports": 4000, "section=news": 6000})
    image = default_storage.save("creatives/abc.png", ContentFile(b"image"))
    factories.booked(
        name='=HYPERLINK("x")',
        advertiser=Advertiser.objects.create(name="#1, Pizza"),
        targeting="daypart!=night",
        constraint=Constraint.objects.create(name="Fans", targeting="section=sports"),
        importance=Decimal("1.125"),
        price=Decimal("2.125"),
        delivered_elsewhere=10,
        notes="- one\n\n# two; “three”",
        creatives=[
            factories.text_ad(text="'=quoted", active=False),
            Creative(kind="image", image=image, width=300, height=250, name="007"),
            Creative(kind="html", html='<a href="x">\n+</a>', width=728, height=90),
            bundle_ad({"index.html": SIZE_TAG}, weight=3, end=factories.day(4), pixels=PIXELS),
        ],
    )
    hold = clock.now() + timedelta(days=1)
    factories.booked(name="Total", status="held", hold_until=hold, pricing="flat", price=1250)
    factories.booked(5, -9, -2, name="2027", status="cancelled", pace="asap", creatives=[])


def snapshot():
    unstable = {"id", "version", "created", "advertiser_id", "constraint_id", "contract_id"}
    contracts = Contract.objects.order_by("name")
    names = contracts.values("advertiser__name", "constraint__name", "constraint__targeting")
    rows = [*contracts.values(), *names, *Creative.objects.values()]
    return [{key: value for key, value in row.items() if key not in unstable} for row in rows]


@pytest.mark.parametrize("file_format", WRITERS)
def test_contracts_import_again_unchanged(book, file_format):
    before, file = snapshot(), WRITERS[file_format](contract_rows(Contract.objects.all()))
    assert import_contracts(file)["unchanged"] == 3
    for model in (Contract, Advertiser, Constraint):
        model.objects.all().delete()
    assert import_contracts(file)["booked"] == 3
    assert snapshot() == before


def test_a_file_changes_a_creatives_days_and_weight_and_warns_of_its_macros():
    factories.traffic(1000)
    first, last = factories.day(1), factories.day(9)
    head = "advertiser,contract,start,end,impressions,ad_text,click_url"
    row = f"A,B,{first},{last},10,Boots,https://example.com/?z={{zoneid}}"
    assert "does not know {zoneid}" in str(import_contracts(f"{head}\n{row}\n"))
    import_contracts(f"{head},Creative End Date,ad_weight\n{row},{first},4\n", update=True)
    assert Creative.objects.values_list("end", "weight").get() == (first, 4)


def test_delivery_in_an_export_is_not_counted_again(book):
    contract = Contract.objects.get(delivered_elsewhere=10)
    factories.deliver(contract, 100)
    file = csv_bytes(contract_rows(Contract.objects.filter(pk=contract.pk)))
    first = next(csv.DictReader(io.StringIO(file.decode("utf-8-sig"))))
    assert (first["delivered"], first["contract"][:2]) == ("110", "'=")
    factories.deliver(contract, 50)
    assert import_contracts(file, update=True)["unchanged"] == 1
