"""Replay the forecast through a site's own history."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.forecast import robust
from engine.forecast.fitting import HISTORY_DAYS, fit_table
from engine.forecast.flights import Spread
from engine.forecast.history import History, NoHistory
from engine.forecast.history_table import HistoryTable, tabulate
from engine.forecast.model import Forecast

WARM_UP_DAYS = 28
# Windows are taken from this much of the latest history.
BACKTEST_DAYS = 5 * 365
# A window is judged on its known days, and left out if under this share of them is known.
MIN_KNOWN = 0.5
# Fits of every segment are spread out to stay near this many segment-days in all.
FULL_FIT_BUDGET = 1_000_000
MIN_FULL_FITS = 4
# The days of the flights that are judged beside a longer window.
SHORTER_FLIGHTS = (7, 1)


@dataclass(frozen=True)
class Score:
    """How a way of selling did. All three are fractions."""

    error: float  # Absolute error of the forecast, over the real traffic.
    short: float  # Windows in which less arrived than was sold.
    sold: float  # Real traffic that was sold and delivered.


@dataclass(frozen=True)
class Backtest:
    """Page views of the whole site in each window."""

    first_day: Ints
    actual: Floats
    expected: Floats
    sellable: Floats
    four_week_mean: Floats
    #: The days in a window.
    days: int = 28
    #: The shorter flights that the same forecasts would have sold, the longest first.
    shorter: tuple["Backtest", ...] = ()

    @property
    def adlot(self) -> Score:
        return self.score(self.expected, self.sellable)

    @property
    def baseline(self) -> Score:
        """Selling the mean of the last four weeks."""
        return self.score(self.four_week_mean, self.four_week_mean)

    def score(self, forecast: Floats, sold: Floats) -> Score:
        total = max(self.actual.sum(), 1)
        return Score(
            error=float(np.abs(forecast - self.actual).sum() / total),
            short=float(np.mean(sold > self.actual + 0.5)),
            sold=float(np.minimum(sold, self.actual).sum() / total),
        )


def backtest(
    history: History, confidence: float = 0.9, lead: int = 7, window: int = 28, step: int = 7
) -> Backtest:
    """Every `step` days, forecast the `window` days that begin `lead` days later.

    Shorter flights follow one another through the window's first week, so that every weekday is
    judged. Placement totals are fitted anew for every window. What their parts take off the
    sellable total is, on a site of many segments, measured every few windows and carried forward.
    """
    if lead < 0 or window < 1 or step < 1:
        raise ValueError("The lead must not be negative; the window and step must be positive.")
    too_short = NoHistory(
        f"A backtest needs at least {WARM_UP_DAYS + lead + window} days of traffic history."
    )
    if not len(history.day):
        raise too_short
    table = tabulate(history, int(history.day.max()) + 1, BACKTEST_DAYS)
    coarse = table.by_placement()
    arrived = _arrived(coarse)
    known = table.reported()
    origins = [
        origin
        for origin in range(WARM_UP_DAYS, len(known) - lead - window + 1, step)
        if known[origin + lead :][:window].mean() >= MIN_KNOWN
        and known[origin - WARM_UP_DAYS : origin].any()
    ]
    if not origins:
        raise too_short
    stride = -(-len(origins) // max(FULL_FIT_BUDGET // table.views.size, MIN_FULL_FITS))
    lengths, flights = _flights(window)

    rows, discount = [], np.ones(arrived.shape[1])
    for index, origin in enumerate(origins):
        as_of = table.first_day + origin
        days = as_of + lead + np.arange(window)
        actual = arrived[days - table.first_day]
        forecast = fit_table(coarse.before(as_of, HISTORY_DAYS), confidence)
        expected, sellable = _totals(forecast, days)
        if index % stride == 0 and len(table.placement) > len(coarse.placement):
            _, narrow = _totals(fit_table(table.before(as_of, HISTORY_DAYS), confidence), days)
            discount = robust.ratio(narrow.sum(axis=0), sellable.sum(axis=0), 1.0)
        sellable *= discount
        spread = Spread.of(forecast, days, np.arange(len(discount)), expected.sum(axis=0))
        everywhere = np.ones((len(flights), len(discount)), dtype=bool)
        reserves = spread.reserve_factors(expected, sellable, flights, everywhere)
        mean = robust.mean(arrived[origin - WARM_UP_DAYS : origin], otherwise=0)
        judged = np.isfinite(actual)
        came, likely, safe, usual = (
            flights @ np.where(judged, views, 0).sum(axis=1)
            for views in (actual, expected, sellable, mean)
        )
        found = np.array(
            [lengths, days[flights.argmax(axis=1)], came, likely, safe / reserves, usual]
        )
        rows.append(found[:, flights @ judged.any(axis=1).astype(int) >= MIN_KNOWN * lengths])
    return _by_length(np.hstack(rows))


def _by_length(flights: Floats) -> Backtest:
    """`flights` has a column for each: its days, and then the arrays of a `Backtest`."""
    found = []
    for days in np.unique(flights[0])[::-1]:
        first_day, actual, expected, sellable, mean = flights[1:, flights[0] == days]
        found.append(Backtest(first_day.astype(int), actual, expected, sellable, mean, int(days)))
    return replace(found[0], shorter=tuple(found[1:]))


def _flights(window: int) -> tuple[Ints, Bools]:
    """The length of each flight that is judged in a window, and its days as [flights, window]."""
    spans = [(0, window)]
    for length in SHORTER_FLIGHTS:
        if length < window:
            spans += [(start, length) for start in range(0, min(window, 7), length)]
    starts, lengths = np.array(spans).T
    day = np.arange(window) - starts[:, None]
    return lengths, (day >= 0) & (day < lengths[:, None])


def _arrived(table: HistoryTable) -> Floats:
    """Page views as [days, placements]. Once a placement has stopped, they are 0, not unknown."""
    age = np.arange(len(table.known))[::-1, None]
    ended = table.stopped() & (age < table.days_since_known())
    return np.where(ended & table.reported()[:, None], 0, table.totals())


def _totals(forecast: Forecast, days: Ints) -> tuple[Floats, Floats]:
    """Expected and sellable page views, as [days, placements]."""
    expected = forecast.expected(days)
    placement, placements = forecast.part[0], forecast.offered.shape[1]
    return (
        robust.add_up(expected, placement, placements),
        robust.add_up(expected * forecast.broad_share(days), placement, placements),
    )
