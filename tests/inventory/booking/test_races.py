"""Three processes each want 4,000 of the same 10,000 impressions."""

import subprocess
import sys

import pytest

from tests.sites import ROOT

SELLERS = 3


def impressions_sold(site, folder, mode):
    folder.mkdir()
    command = [sys.executable, "-m", "tests.inventory.seller", folder, str(SELLERS), mode]
    sellers = [subprocess.Popen(command, env=site.environment, cwd=ROOT) for _ in range(SELLERS)]
    assert [seller.wait(120) for seller in sellers] == [0] * SELLERS
    ((sold,),) = site.sql("SELECT SUM(impressions) FROM campaigns_contract")
    site.sql("DELETE FROM campaigns_contract")
    return sold


@pytest.mark.parametrize(
    "postgres",
    [
        pytest.param(False, marks=pytest.mark.processes),
        pytest.param(True, marks=pytest.mark.services),
    ],
)
def test_the_lock_prevents_the_oversell_that_happens_without_it(new_site, tmp_path, postgres):
    site = new_site(postgres=postgres)
    site.python("from tests.factories import contract, traffic; traffic(1000); contract()")
    assert impressions_sold(site, tmp_path / "with", "locking") == 8000
    assert impressions_sold(site, tmp_path / "without", "careless") == 12_000
