"""Forecast page views by segment, day and hour, and say how many of them are safe to sell."""

from engine.forecast.backtesting import Backtest, Score, backtest
from engine.forecast.fitting import HISTORY_DAYS, fit
from engine.forecast.flights import Spread
from engine.forecast.history import UNRECORDED, History, NoHistory
from engine.forecast.model import Forecast

__all__ = [
    "HISTORY_DAYS",
    "UNRECORDED",
    "Backtest",
    "Forecast",
    "History",
    "NoHistory",
    "Score",
    "Spread",
    "backtest",
    "fit",
]
