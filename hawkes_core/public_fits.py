"""``fit`` and ``fit_before`` as a script or a notebook calls them: they warn of a fit that has not converged.

The app, the command and the library's own refits call the functions that these wrap. They show a result's
``warnings`` in their own way, so no warning filter is needed to keep them quiet.
"""

import logging
import warnings
from collections.abc import Callable

from hawkes_core import estimators, precompile
from hawkes_core.analysis.forecast import basis
from hawkes_core.errors import ConvergenceWarning
from hawkes_core.estimators import FitResult, FitSettings, Progress
from hawkes_core.events import Catalogue
from hawkes_core.events.clock import Moment
from hawkes_core.runtime import compiling


def fit(
    catalogue: Catalogue,
    method: str = "rff-gd",
    settings: FitSettings | None = None,
    *,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> FitResult:
    """Fit one method to the earlier events, and score it on the later ones.

    Parameters
    ----------
    catalogue
        The events, from ``read``, ``Catalogue.from_arrays`` or ``simulate(...).catalogue``.
    method
        ``"rff-gd"`` (random features and gradient descent), ``"em"``, ``"sd"`` (stochastic declustering, ETAS),
        ``"multiscale"``, ``"exact"`` (the paper's model with exact kernels), ``"rff-gd-paper"`` (as published),
        or one of the baselines without triggering, ``"spatial-poisson"`` and ``"poisson"``.
    settings
        A ``FitSettings``. By default the first 72% of the events are fitted, 8% validate and 20% test.
    progress
        Called with each point of the training curve: ``step``, ``seconds``, ``train_nll`` and ``validation_nll``.
    stop
        Polled often, from any thread. Once it returns true, the best state so far is returned.

    Returns
    -------
    FitResult
        The model, its scores and its warnings.

    Warns
    -----
    ConvergenceWarning
        If the fit has not converged, unless ``stop`` ended it.
    """
    _begin_compiling()
    result = estimators.fit(catalogue, method, settings, progress=progress, stop=stop)
    _warn_if_unsettled(result)
    return result


def fit_before(
    events: Catalogue,
    at: Moment | None,
    method: str,
    settings: FitSettings | None = None,
    *,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> basis.Basis:
    """Fit every event strictly before a moment, so that a forecast from there has seen nothing of what follows.

    Parameters
    ----------
    events
        The whole catalogue. The fit keeps its window and its types.
    at
        A date, or a number where times are numbers. None is the end of the data.
    method, settings, progress, stop
        As for ``fit``. No events are held back for validation or a test, whatever the settings say.

    Returns
    -------
    Basis
        The source to give to ``forecast``. Its ``fit`` is the ``FitResult``.

    Warns
    -----
    ConvergenceWarning
        As ``fit`` does.
    """
    _begin_compiling()
    fitted = basis.fit_before(events, at, method, settings, progress=progress, stop=stop)
    assert fitted.fit is not None
    _warn_if_unsettled(fitted.fit)
    return fitted


def _begin_compiling() -> None:
    if precompile.start():
        logging.getLogger("hawkes_core").warning(compiling.NOTICE)


def _warn_if_unsettled(result: FitResult) -> None:
    if not result.converged and not result.stopped:
        message = (
            f"The {result.method} fit has not converged, so its numbers may be off. "
            "Allow more steps with FitSettings(steps=...), or compare with another method."
        )
        warnings.warn(message, ConvergenceWarning, stacklevel=3)  # points at the user's call
