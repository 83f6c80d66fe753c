"""Where and when the sold impressions are expected to run. Nothing here solves anything."""

import numpy as np

from campaigns.delivery import delivered_on
from engine.arrays import Bools, Floats
from inventory.availability.stock import ImpressionStock
from scheduling.models import Projection


def supply_by_day(stock: ImpressionStock, days: slice) -> Floats:
    """[days, segments]; the sellable impressions on these days of the outlook."""
    positions = range(len(stock.outlook.days))[days]
    supply = np.array([stock.impressions(position) for position in positions])
    return supply.reshape(len(positions), len(stock.outlook.segments))


def sold_by_contract(stock: ImpressionStock) -> Floats:
    """[contracts, days]; what each claim still needs and can get, spread as the plan has it.

    The plan gives only the shape, so a contract counts in full from the moment it is booked or
    edited. One that has not been planned yet is spread evenly. A sponsor has its share of each day.
    """
    today, claims = stock.outlook.first_day, stock.claims
    shape, missed = np.zeros(claims.days.shape), np.zeros(len(claims))
    rows = {contract.pk: row for row, contract in enumerate(stock.contracts)}
    so_far = delivered_on(today)
    for projection in Projection.objects.filter(contract__end__gte=today):
        if (row := rows.get(projection.pk)) is None:
            continue
        lead = (projection.first_day - today).days
        ahead = ([0] * lead + projection.daily[max(0, -lead) :])[: len(stock.outlook.days)]
        shape[row, : len(ahead)] = ahead
        shape[row, 0] = max(0, shape[row, 0] - so_far.get(projection.pk, 0))
        missed[row] = projection.shortfall
    shape *= claims.days
    unplanned = ~shape.any(axis=1)
    shape[unplanned] = claims.days[unplanned]
    amounts = np.maximum(claims.demand - missed, 0)
    sold: Floats = shape * (amounts / np.maximum(shape.sum(axis=1), 1))[:, None]
    if sponsored := stock.sponsored:
        for row, own in stock.sponsorships.items():
            sold[row] = sponsored.impressions[own.key]
    return sold


def sold_by_segment(stock: ImpressionStock, days: slice) -> Floats:
    """[days, segments]; each contract's day, shared among its segments by their traffic.

    Sponsors come first, and the others share what they leave. This is an estimate, since segments
    are chosen only on the day. Sums over the site are exact.
    """
    supply, sold = supply_by_day(stock, days), sold_by_contract(stock)[:, days]
    sponsors = np.isin(np.arange(len(sold)), list(stock.sponsorships))
    sponsored = _spread(sold[sponsors], stock.claims.segments[sponsors], supply)
    left = np.maximum(supply - sponsored, 0)
    return sponsored + _spread(sold[~sponsors], stock.claims.segments[~sponsors], left)


def _spread(sold: Floats, segments: Bools, supply: Floats) -> Floats:
    """[days, segments]; `sold` [contracts, days], over each one's `segments` by their `supply`."""
    running = sold.any(axis=1)
    eligible = segments[running].astype(float)
    within_reach = eligible @ supply.T
    share = np.divide(
        sold[running], within_reach, out=np.zeros(within_reach.shape), where=within_reach > 0
    )
    spread: Floats = supply * (share.T @ eligible)
    return spread
