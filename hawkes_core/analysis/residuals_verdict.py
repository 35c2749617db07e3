"""A released import path. The code is in ``analysis/residuals/``."""

from hawkes_core.analysis.residuals.checks import Check
from hawkes_core.analysis.residuals.verdict import Verdict

__all__ = ["Check", "Verdict"]
