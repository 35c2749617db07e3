"""Triggering as a mixture over ladders of delays and widths, which can follow heavy tails in time and space.

The kernel sums are computed once for every rung (:mod:`.basis`). What is left is a small, smooth problem in the
rungs' weights (:mod:`.weights`, :mod:`.objective`), solved in rounds (:mod:`.training`).
"""

from hawkes_core.estimators.multiscale.training import MULTISCALE

__all__ = ["MULTISCALE"]
