"""A sold-out day is delivered on a day that is worse than the supply allows for."""

import numpy as np
import pytest

from campaigns.models import Preferences
from inventory.availability.stock import take_stock
from inventory.models import Traffic
from inventory.traffic import Views, replace_traffic
from tests import factories as make
from tests.promise.loop import Pages

pytestmark = pytest.mark.slow


def test_the_reserve_carries_a_sold_out_day_through_a_bad_one(loop):
    Preferences(holdout=0).save()
    rng, days = np.random.default_rng(2), [make.day(n) for n in range(-140, 0)]
    stored = make.segment(placement="default")
    rows = [Views(day, 0, 24, stored, round(1500 * rng.lognormal(0, 0.25))) for day in days]
    replace_traffic(Traffic.Source.IMPORTED, {make.placement().pk: days}, rows)
    loop.run(hours=23, step=23 * 60)
    sold, supply = make.available(1, 1), take_stock().impressions(1).sum()
    contract, arriving = make.booked(sold, 1, 1), 1.03 * sold
    assert arriving < 0.9 * supply

    loop.run(hours=1)
    loop.run(Pages(arriving), days=1)

    assert loop.delivered(contract) >= sold
