"""Names that other people's programs import. `make record` adds new ones to the list."""

from inspect import signature
from pathlib import Path

import pytest

from tests.adlot.python_names import changed_call, fault, present_names

RECORDED = Path(__file__).parent / "stored/python_names.txt"


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_every_released_name_still_works(request):
    if request.config.getoption("--record"):
        RECORDED.touch()
        names = {*present_names(), *RECORDED.read_text().splitlines()}
        RECORDED.write_text("".join(f"{name}\n" for name in sorted(names)))

    faults = {line: fault(line) for line in RECORDED.read_text().splitlines()}

    assert {line: why for line, why in faults.items() if why} == {}


@pytest.mark.parametrize(
    "line", ["engine.gone", "engine.caps:gone", "engine.caps:cap_for(k)", "engine.caps:MAX_SLOTS()"]
)
def test_a_lost_name_is_noticed(line):
    assert fault(line)


@pytest.mark.parametrize(
    ("new", "breaks"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a=0, b=1, d=3, *, c=2, e=4: 0, False),
        (lambda b, a=1, *, c=2: 0, True),
        (lambda a, b, *, c=2: 0, True),
        (lambda a, b=1: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
    ],
)
def test_a_changed_call_is_noticed(new, breaks):
    assert bool(changed_call(signature(lambda a, b=1, *, c=2: 0), signature(new))) == breaks
