"""A released import path. The code is in ``analysis/forecast/what_if.py``."""

from hawkes_core.analysis.forecast.what_if import WhatIf, what_if

__all__ = ["WhatIf", "what_if"]
