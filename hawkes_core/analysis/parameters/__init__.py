"""Each method's own parameters, with units and 95% intervals.

They are read off the fitted model, whose form says which it has. So a stored project has them too, and no front end
needs to know the methods.
"""

from hawkes_core.analysis.parameters.etas import etas_parameters
from hawkes_core.analysis.parameters.kernels import paper_parameters, rate_parameters, summary_parameters
from hawkes_core.analysis.parameters.table import Parameter, Parameters
from hawkes_core.analysis.uncertainty import Intervals
from hawkes_core.analysis.uncertainty.information import QUICK_EVENTS, information_intervals
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult

_STOPPED = "This fit was stopped early, so its numbers may be little more than starting guesses, and have no intervals."
_NOT_ASKED = (
    "Intervals for this fit take longer, so they are found only on request: with Find intervals in the app, "
    "--intervals in the command, or parameters(result, intervals(result)) in Python."
)


def parameters(result: FitResult, intervals: Intervals | None = None) -> Parameters:
    """A fit's own parameters, with units and 95% intervals. It never runs a bootstrap.

    ETAS gives its background rate, A, c, p, alpha and d. The paper's methods give K, W, the kernel's widths and
    direction, and the background's numbers. Multiscale has no few parameters, and gives summaries in their place.

    Parameters
    ----------
    result
        A fit by any method.
    intervals
        What ``intervals(result)`` gave. It adds intervals where they need a bootstrap, or a pass over more than
        30,000 events. ETAS has no use for it.

    Returns
    -------
    Parameters
        Index it by name, as in ``["p"].value``, ``.low`` and ``.high``, or call ``to_frame()``.
    """
    if not isinstance(result, FitResult):
        raise HawkesError(f"Parameters belong to a fit, not to a {type(result).__name__}. Give what fit(...) returns.")
    table = _read(result, intervals)
    if result.stopped:
        return table.without_intervals(_STOPPED)
    return table


def _read(result: FitResult, intervals: Intervals | None) -> Parameters:
    triggering = result.model.triggering
    if triggering is None:
        return rate_parameters(result)
    if triggering.omori is not None:
        return etas_parameters(result)
    if result.decay is None:
        table = summary_parameters(result, intervals)
    else:
        if intervals is None and len(result.catalogue) <= QUICK_EVENTS:
            intervals = information_intervals(result)
        table = paper_parameters(result, intervals)
    if intervals is None:
        return table.without_intervals(_NOT_ASKED)
    return table


__all__ = ["Parameter", "Parameters", "parameters"]
