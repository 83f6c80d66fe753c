"""Programs written against an earlier release, each in an interpreter that has imported nothing."""

import pkgutil
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest

from engine.availability import Book
from engine.network import Claims, Supply
from forwarding.table import FORWARDED
from inventory.booking.requests import BookingRequest
from tests import factories as make
from tests.sites import ROOT


def run(program):
    command = [sys.executable, "-W", "always::DeprecationWarning", "-c", program]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)


def test_an_old_import_works_without_django_and_warns_at_the_callers_line():
    done = run(
        "import sys\n"
        "from engine.availability import Ask\n"
        "from engine.availability import EnquiryCells\n"
        "print(Ask is EnquiryCells, 'django' in sys.modules)"
    )

    assert done.stdout == "True False\n"
    assert (
        "<string>:2: DeprecationWarning: engine.availability.Ask is deprecated. "
        "Use engine.availability.EnquiryCells." in done.stderr
    )


def test_every_way_of_importing_finds_a_moved_module():
    done = run(
        "import engine.closing\n"
        "from engine import filling\n"
        "from engine.allocation import Market\n"
        "from engine.allocation.table import *\n"
        "print(*(x.__name__ for x in (engine.closing.Careful, filling.sum_by, Market, Table)))"
    )

    assert done.stdout == "Careful sum_by AllocationProblem TransportTable\n"


@pytest.mark.parametrize("old", [old for old in FORWARDED if "." not in old.partition(":")[2]])
def test_each_forwarded_name_warns(old):
    module, _, name = old.partition(":")
    sys.modules.pop(old, None)
    with pytest.warns(DeprecationWarning, match="is deprecated") as caught:
        pkgutil.resolve_name(old) if name else import_module(module)

    assert old.replace(":", ".") in str(caught[-1].message)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "name", ["desk.insight.never", "serving.page:never", "engine.allocation:no"]
)
def test_a_name_that_never_was_is_still_missing(name):
    with pytest.raises((ImportError, AttributeError)):
        pkgutil.resolve_name(name)


def test_old_arguments_and_fields_keep_their_names():
    request = BookingRequest(contract=None)
    with pytest.warns(DeprecationWarning, match="is deprecated"):
        assert (
            pkgutil.resolve_name("inventory.orders:Amendment")(
                order=request, stored=None, old=None, new=None
            ).order
            is request
        )


def test_an_old_program_finds_what_is_sold_out():
    supply = Supply.of(np.array([[10.0, 10.0]]), np.ones(2))
    book = Book(supply, Claims(np.array([10, 5]), np.eye(2, dtype=bool), np.ones((2, 1), bool)))
    with pytest.warns(DeprecationWarning, match="is deprecated"):
        sold_out = pkgutil.resolve_name("engine.sold_out:SoldOut").of(book.network, book.filling)

    assert sold_out.claims.tolist() == [True, False]


def test_an_old_program_books(db):
    contract = make.contract(status="draft")
    with pytest.warns(DeprecationWarning, match="is deprecated"):
        book_all, order = map(
            pkgutil.resolve_name, ["inventory.booking:book_all", "inventory.orders:Order"]
        )

    book_all(orders=[order(contract)])

    assert contract.pk
