"""Made-up click rates, as [dayparts, segments, contracts], in two structures."""

import numpy as np

from campaigns.names import DAYPART, DEVICE, PLACEMENT
from engine.arrays import Floats
from scheduling.replay.site import MadeUpSite

#: Standard deviations of the log rate: by an attribute's value, and by contract with value.
_SPREADS = {
    PLACEMENT: (0.5, 0.15),
    "section": (0.25, 0.4),
    DEVICE: (0.25, 0.25),
    DAYPART: (0.1, 0.1),
}


def likings(site: MadeUpSite, dayparts: int, contracts: int, rng: np.random.Generator) -> Floats:
    """Rates near 1%. Each contract has its own liking for every value and, less so, daypart."""
    logs = _by_value(site, DAYPART, rng.normal(0, 0.15, (dayparts, contracts)))
    for name, values in site.shares.items():
        logs = logs + _by_value(site, name, rng.normal(0, 0.35, (len(values), contracts)))
    return 0.01 * np.exp(logs)


def attributes(site: MadeUpSite, dayparts: int, contracts: int, rng: np.random.Generator) -> Floats:
    """Rates that average 0.3%, with terms by contract, by value, by both, and by segment."""
    logs = rng.normal(0, 0.5, contracts)
    logs = logs + rng.normal(0, 0.15, (dayparts, len(site.segments), contracts))
    for name, (shared, own) in _SPREADS.items():
        count = dayparts if name == DAYPART else len(site.shares[name])
        terms = rng.normal(0, shared, (count, 1)) + rng.normal(0, own, (count, contracts))
        logs += _by_value(site, name, terms)
    rates: Floats = 0.003 * np.exp(logs) / np.exp(logs).mean()
    return rates


def _by_value(site: MadeUpSite, name: str, terms: Floats) -> Floats:
    """An attribute's `terms` [values, contracts], laid along the dayparts or the segments."""
    if name == DAYPART:
        return terms[:, None]
    return terms[None, [list(site.shares[name]).index(values[name]) for values in site.segments]]


CLICK_RATES = {"likings": likings, "attributes": attributes}
