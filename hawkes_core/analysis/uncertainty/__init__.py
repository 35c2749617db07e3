"""95% intervals for a fit's numbers: from the information matrix where that is valid, otherwise by bootstrap."""

from collections.abc import Callable

from hawkes_core.analysis.uncertainty.bootstrap import REPEATS, bootstrap_intervals
from hawkes_core.analysis.uncertainty.information import information_intervals
from hawkes_core.analysis.uncertainty.interval import Interval, Intervals
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.runtime.executor import Executor, LocalThreads

__all__ = ["Interval", "Intervals", "intervals"]


def intervals(
    result: FitResult,
    *,
    bootstrap: bool = False,
    repeats: int = REPEATS,
    progress: Callable[[float], object] | None = None,
    executor: Executor | None = None,
) -> Intervals:
    """95% intervals for a fit's excitations, delays, distances, widths, background rates and spectral radius.

    They come from the information matrix, in less time than the fit took. For a fit that is not at a peak of the
    likelihood, a bootstrap refits simulated catalogues, which takes about ``repeats`` times as long as the fit did.

    Parameters
    ----------
    result
        A finished fit of a method with triggering.
    bootstrap
        Use the bootstrap even where the information matrix is valid.
    repeats
        How many catalogues a bootstrap simulates, from 10 to 10,000.
    progress
        Called with the fraction done after each of a bootstrap's refits.
    executor
        Where the refits run, such as a ``DaskCluster``. The default is this process's threads.

    Returns
    -------
    Intervals
        Index it by a quantity's name, as in ``["excitation"].low``, or call ``to_frame()``.
    """
    _check(result)
    found = None if bootstrap else information_intervals(result)
    return found or bootstrap_intervals(result, repeats, progress, executor or LocalThreads())


def quick_intervals(result: FitResult) -> Intervals:
    """As :func:`intervals`, but with a ``HawkesError`` in place of a bootstrap."""
    _check(result)
    if (found := information_intervals(result)) is None:
        raise HawkesError("The fit is not at a clear peak of the exact likelihood, so they would need a bootstrap.")
    return found


def _check(result: FitResult) -> None:
    if result.model.triggering is None:
        raise HawkesError("This model has no triggering, so it has no excitation to give intervals for.")
    if result.stopped:
        raise HawkesError("This fit was stopped early, so intervals around it would mislead. Fit it to the end first.")
