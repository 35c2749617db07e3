"""A released import path. The code is in ``analysis/residuals/verdict.py``."""

from hawkes_core.analysis.residuals.verdict import Check, Verdict

__all__ = ["Check", "Verdict"]
