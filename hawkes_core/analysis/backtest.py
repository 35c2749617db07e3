"""A released import path. The code is in ``analysis/forecast/backtest.py``."""

from hawkes_core.analysis.forecast.backtest import Backtest, backtest

__all__ = ["Backtest", "backtest"]
