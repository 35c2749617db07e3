"""ETAS's parameters in the textbook's convention, which :mod:`hawkes_core.estimators.etas` writes out."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import approx_fprime

from hawkes_core.analysis.parameters.background import ABOUT_RATE, too_narrow
from hawkes_core.analysis.parameters.table import (
    FINER_THAN_TIMES,
    ON_A_LIMIT,
    Parameter,
    Parameters,
    per_time,
)
from hawkes_core.analysis.uncertainty.etas.likelihood import Errors, EtasInformation
from hawkes_core.arrays import Floats
from hawkes_core.confidence import Z_95
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.estimators.cautions import NEAR_LIMIT
from hawkes_core.estimators.etas import parameters as etas
from hawkes_core.estimators.etas.omori_law import omori_integral

_FORMULA = (
    "An event of magnitude m has A exp(alpha (m - m0)) direct offspring. Their delays t have the density "
    "(p - 1)/c (1 + t/c)^-p, and their offsets are Gaussian with the variance d exp(alpha (m - m0)) along each axis."
)
_NO_MAGNITUDES = "These events have no magnitudes that differ, so alpha is 0 and m0 plays no part."
_SOURCE = (
    "Intervals are from the information matrix. They allow for a smoother map of the background, but take its changes "
    "in time as given, and the model as right."
)
_P_NEAR_ONE = "It grows without bound as p nears 1, so it has no interval. Read A_within_span instead."

_LEAST = {"p": 1.0}
"""Every other parameter is at least zero."""
_REFINEMENTS = 3
"""The gradient's direction hardly changes after this many."""

Formula = Callable[[etas.Parameters], float]


def etas_parameters(result: FitResult) -> Parameters:
    information = EtasInformation(result)
    fitted = information.fitted
    duration = result.split.fit.duration
    formulas: dict[str, Formula] = {
        "background_rate": lambda at: at.background_rate,
        "A": lambda at: at.height * at.c / (at.p - 1),
        "c": lambda at: at.c,
        "p": lambda at: at.p,
        "alpha": lambda at: at.alpha,
        "d": lambda at: at.d,
        "A_within_span": lambda at: at.height * float(omori_integral(np.array(duration), at.c, at.p).value),
    }
    rows = {
        name: Parameter(name, float(formulas[name](fitted)), unit, meaning)
        for name, (unit, meaning) in _descriptions(result).items()
    }
    try:
        errors = information.errors()
    except HawkesError as error:
        about_intervals = str(error)
    else:
        about_intervals = _SOURCE
        rows = {name: _bounded(row, formulas[name], information, errors) for name, row in rows.items()}
        if rows["p"].low == 1:
            rows["A"] = rows["A"].without_interval(_P_NEAR_ONE)

    for name in information.held:
        rows[name] = rows[name].without_interval(ON_A_LIMIT)
    if fitted.c <= NEAR_LIMIT * result.limits.min_delay:
        rows["c"] = rows["c"].without_interval(FINER_THAN_TIMES)
    if why := too_narrow(result, fitted.d**0.5):
        rows["d"] = rows["d"].without_interval(why)
    if fitted.p < etas.P_NEAR_ONE:
        rows["A"] = rows["A"].without_interval(_P_NEAR_ONE)

    assert result.model.triggering is not None
    knots = result.model.triggering.classes.knots
    if len(knots) == 0:
        rows["alpha"] = rows["alpha"].without_interval("It is fixed at zero.")
        return Parameters(tuple(rows.values()), f"{_FORMULA} {_NO_MAGNITUDES}", about_intervals)
    m0 = Parameter("m0", float(knots[0]), "magnitude", "The least fitted magnitude.", note="It is not estimated.")
    return Parameters((*rows.values(), m0), _FORMULA, about_intervals)


def _descriptions(result: FitResult) -> dict[str, tuple[str, str]]:
    """Each parameter's unit and meaning."""
    catalogue = result.catalogue
    return {
        "background_rate": (f"events {per_time(catalogue)}", ABOUT_RATE),
        "A": ("events per event", "Direct offspring of an event of magnitude m0, over all time."),
        "c": (catalogue.time_unit, "The delay after which the rate of offspring starts to fall."),
        "p": ("", "The power of the delay at which it falls."),
        "alpha": ("per magnitude", "How fast offspring grow with magnitude, in powers of e."),
        "d": (f"{catalogue.length_unit}²", "The variance of the offsets from an event of magnitude m0."),
        "A_within_span": ("events per event", "The part of A that comes within the length of the fit span."),
    }


def _bounded(row: Parameter, formula: Formula, information: EtasInformation, errors: Errors) -> Parameter:
    """The least and the greatest value of the formula within 1.96 standard errors of the fit, under either map.

    Those points form an ellipsoid in the search's coordinates. A function with the gradient g is extreme on it at

        fit +- 1.96 covariance g / sqrt(g^T covariance g)

    That is the usual interval for p and alpha, and for the logarithms of c and d. A bends sharply as p nears 1, so the
    gradient is taken again at each point found.
    """
    covariance = errors.covariance

    def value_at(vector: Floats) -> float:
        return formula(information.space.parameters(vector))

    def extreme(centre: Floats, side: int) -> float:
        point = centre
        for _ in range(_REFINEMENTS):
            gradient = approx_fprime(point, value_at)
            error = np.sqrt(gradient @ covariance @ gradient)
            point = centre + side * Z_95 * covariance @ gradient / error
        return value_at(point)

    try:
        with np.errstate(all="raise", under="ignore"):
            centres = (information.vector, errors.smoother_fit)
            low = min(extreme(centre, -1) for centre in centres)
            high = max(extreme(centre, 1) for centre in centres)
            return row.between(max(low, _LEAST.get(row.name, 0.0)), high)
    except ArithmeticError:
        return row.without_interval("The events say too little about it for an interval.")
