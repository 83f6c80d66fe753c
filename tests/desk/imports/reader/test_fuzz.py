"""Any file is imported or refused with a message, and a refused one leaves nothing behind.

FUZZ_EXAMPLES raises the number of files tried.
"""

import gzip
import os

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from campaigns.errors import Refusal
from campaigns.models import Advertiser, Attribute, Contract, Delivery, Placement
from desk.imports import importers
from desk.spreadsheets import csv_bytes
from inventory.models import Traffic
from tests.desk.imports.files import run, zipped

pytestmark = pytest.mark.django_db

fuzz = settings(
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", "40")),
    derandomize=True,
    deadline=None,
    database=None,
)

TABLES = {
    "TRAFFIC": [
        "date,hour,daypart,placement,slots,section,pageviews",
        "2024-03-13,7,morning,top,2,news,1200",
        "14/03/2024,,,side,1,sports,5",
    ],
    "CONTRACTS": [
        "advertiser,contract,start,end,impressions,delivered,status,hold_until,importance,cpm,"
        "targeting,saved_targeting,saved_rules,ad_text,ad_size,image_file,click_url",
        "Acme,One,2024-03-13,2024-03-20,1000,5,draft,,2,4.5,,,,Buy,300x250,,https://example.com/",
        "Acme,Two,13/3/24,20/3/24,1000,,held,2024-03-01,,,weekday=mon,Late,daypart=night,,,,",
    ],
    "DELIVERY": [
        "date,hour,item_id,section,impressions,clicks",
        "2024-03-13,7,14,news,1200,3",
        ",,15,sports,5,0",
    ],
}
AWKWARD = [
    *(
        "",
        "-",
        "0",
        "-1",
        "1e99",
        "9" * 30,
        "9" * 5000,
        "²",
        "①",
        "٣",
        "1,2",
        "1.234",
        "NaN",
        "#REF!",
    ),
    *("Total", "#", "\0", "\ufffe", '"', "\r", "İ" * 100, "ﷺ" * 20, "\u202e", "\xad", "x" * 300),
    *("0001-01-01", "9999-12-31", "2024-03-13T00:00+23:59", "3/13/24 1:00 +99", "99999", "1/2/24"),
    *("date", "Nth day", "attribute:", "attribute:placement", "count", "week", "sep=\0", "a=b|"),
]
cells = st.sampled_from(AWKWARD) | st.text(max_size=8) | st.text("0123456789-/.:, T+", max_size=20)
positions = st.integers(0, 1000)


def check(kind, data):
    with transaction.atomic():
        try:
            result = run(getattr(importers, kind), data)
        except Refusal as refusal:
            message = str(refusal)
            written = [Advertiser, Attribute, Contract, Delivery, Placement, Traffic]
            assert not any(model.objects.exists() for model in written)
        else:
            message = result["summary"]
            stored = sum(Traffic.objects.values_list("pageviews", flat=True))
            assert stored == result.get("pageviews", 0)
        transaction.set_rollback(True)
    assert 0 < len(message) < 30_000
    assert "\0" not in message


@pytest.mark.parametrize("kind", TABLES)
def test_the_tables_that_are_damaged_below_are_sound(kind):
    assert run(getattr(importers, kind), "\n".join(TABLES[kind]))["rows"] == 2


@pytest.mark.slow
@pytest.mark.parametrize("kind", TABLES)
@fuzz
@given(st.lists(st.tuples(positions, positions, cells), min_size=1, max_size=3))
def test_awkward_cells(kind, edits):
    rows = [line.split(",") for line in TABLES[kind]]
    for row, column, cell in edits:
        rows[-1 - row % 3][column % len(rows[0])] = cell
    check(kind, csv_bytes(rows).replace(b"'", b""))


@fuzz
@given(
    st.sampled_from(list(TABLES)),
    st.sampled_from(["utf-8", "utf-16", "utf-32-le"]),
    st.sampled_from([bytes, gzip.compress, lambda data: zipped({"a.csv": data})]),
    st.lists(st.tuples(positions, st.integers(0, 9), st.binary(max_size=4)), max_size=3),
)
def test_damaged_bytes(kind, encoding, pack, edits):
    data = bytearray(pack("\n".join(TABLES[kind]).encode(encoding)))
    for position, length, junk in edits:
        start = position % len(data)
        data[start : start + length] = junk
    check(kind, bytes(data))
