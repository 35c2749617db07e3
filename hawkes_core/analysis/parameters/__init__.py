"""Each method's own parameters, with units and 95% intervals.

They are read off the fitted model, whose form says which it has. So a stored project has them too, and no front end
needs to know the methods.
"""

from hawkes_core.analysis.parameters.etas import etas_parameters
from hawkes_core.analysis.parameters.kernels import paper_parameters, rate_parameters, summary_parameters
from hawkes_core.analysis.parameters.table import Parameter, Parameters
from hawkes_core.analysis.uncertainty import Intervals
from hawkes_core.analysis.uncertainty.information import information_intervals
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult

_STOPPED = "This fit was stopped early, so its numbers may be little more than starting guesses, and have no intervals."
_NONE_YET = (
    "This fit has no intervals yet. Away from a clear peak of the likelihood they need a bootstrap: Run a bootstrap in "
    "the app, --intervals in the command, or parameters(result, intervals(result)) in Python."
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
        What ``intervals(result)`` gave. It is needed only to show a bootstrap's intervals in place of the information
        matrix's. ETAS has no use for it.

    Returns
    -------
    Parameters
        Index it by name, as in ``["p"].value``, ``.low`` and ``.high``, or call ``to_frame()``.
    """
    if not isinstance(result, FitResult):
        raise HawkesError(f"Parameters belong to a fit, not to a {type(result).__name__}. Give what fit(...) returns.")
    is_etas = result.model.triggering is not None and result.model.triggering.omori is not None
    return parameters_with(result, intervals if intervals or is_etas else information_intervals(result))


def parameters_with(result: FitResult, intervals: Intervals | None) -> Parameters:
    """For a front end that finds the intervals itself, with progress and a stop. None says that it has none."""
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
    table = summary_parameters(result, intervals) if result.decay is None else paper_parameters(result, intervals)
    if intervals is None:
        return table.without_intervals(_NONE_YET)
    return table


__all__ = ["Parameter", "Parameters", "parameters"]
