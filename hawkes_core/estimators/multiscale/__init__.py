"""Triggering as a mixture over ladders of delays and widths, which can follow heavy tails in time and space.

    lambda_v(t, s) = factor_v(t) * sum over k of b[v, k] B_k(s) + sum over k of w[v, k] F_k(t, s)

A *ladder* is a geometric series of delays or widths, and a *rung* is one kernel from the ladders: an exponential
delay times a Gaussian offset. ``F_k`` sums one rung's kernel over the earlier events of one source class. ``B_k``
sums one Gaussian over the fitted events of one type, and the last ``B_k`` is uniform. These sums are computed ahead,
so what is left is a small, smooth problem in the weights ``w`` and ``b``. The factor in time is given.

In reading order:

- :mod:`.ladders` chooses the rungs and the source classes, and :mod:`.basis` computes ``F`` and ``B``.
- :mod:`.table` makes weights from coefficients. :mod:`.priors` sets it up for ``w`` and ``b``.
- :mod:`.objective` is the penalised likelihood of the coefficients, and :mod:`.solver` minimises it.
- :mod:`.selection` drops the parts that the data do not ask for, and :mod:`.training` runs it all.
- :mod:`.context` lets the weights depend on how busy a parent's surroundings were, in :mod:`.balance`.
"""

from hawkes_core.estimators.multiscale.training import MULTISCALE

__all__ = ["MULTISCALE"]
