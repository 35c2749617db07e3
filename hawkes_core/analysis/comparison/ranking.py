"""The one order in which fits are listed, offered and put into words."""

import math
from collections.abc import Iterable

from hawkes_core.estimators import FitResult


def rank_key(test_nll: float | None, stopped: bool) -> tuple[bool, float]:
    """The best test score sorts first. A stopped fit comes last, since it may be little more than a starting guess."""
    return stopped, math.inf if test_nll is None else test_nll


def ranked(fits: Iterable[FitResult], scored: Iterable[FitResult] = ()) -> list[FitResult]:
    """The best fit first, and stopped fits last.

    A fit on all data has no test score. It goes by that of its method among ``scored``, or else keeps its place.
    """
    borrowed = {fit.method: fit.test_nll for fit in scored}

    def key(fit: FitResult) -> tuple[bool, float]:
        test_nll = borrowed.get(fit.method) if fit.test_nll is None else fit.test_nll
        return rank_key(test_nll, fit.stopped)

    return sorted(fits, key=key)


def leading(fits: Iterable[FitResult]) -> FitResult | None:
    """The fit whose findings are told: the best that has triggering and was not stopped."""
    return next((fit for fit in ranked(fits) if fit.model.triggering is not None and not fit.stopped), None)
