"""The background's numbers."""

from collections.abc import Iterator

import numpy as np

from hawkes_core.analysis.parameters.table import FINER_THAN_PLACES, ON_A_LIMIT, Parameter
from hawkes_core.estimators import FitResult
from hawkes_core.estimators.cautions import NEAR_LIMIT

ABOUT_RATE = "Events in the window that no earlier event caused, averaged over the fit span."
_TAKEN_AS_GIVEN = "The background's shape is taken as given, so it has no interval."


def indexed(name: str, result: FitResult, *types: int) -> str:
    """Such as 'K[theft -> arson]' or 'background_rate[theft]'. With only one type it is the bare name."""
    names = result.model.type_names
    if len(names) == 1:
        return name
    return f"{name}[{' -> '.join(names[index] for index in types)}]"


def too_narrow(result: FitResult, width: float) -> str:
    """Why a width is no measurement, or nothing if it is one. A floor that the user set says nothing of the places."""
    if result.settings.min_scale is not None:
        return ON_A_LIMIT if width <= NEAR_LIMIT * result.limits.min_scale else ""
    return "" if result.limits.resolves_width(width) else FINER_THAN_PLACES


def shape_parameters(result: FitResult) -> Iterator[Parameter]:
    """K_mu and the widths of Sigma_mu, where the background has the paper's form."""
    background = result.model.background
    if background.excitation is None:
        return
    for source, target in np.ndindex(background.excitation.shape):
        yield Parameter(
            indexed("K_mu", result, source, target),
            float(background.excitation[source, target]),
            "events per event",
            "Background events that the map puts around each fitted event.",
            note=_TAKEN_AS_GIVEN,
        )
    limits = result.limits
    short, long = np.sqrt(np.linalg.eigvalsh(background.covariances[0]))
    for axis, width in (("long", long), ("short", short)):
        note = _TAKEN_AS_GIVEN if width < limits.max_scale / NEAR_LIMIT else ON_A_LIMIT
        yield Parameter(
            f"background_{axis}_width",
            float(width),
            result.catalogue.length_unit,
            f"The standard deviation of the background's Gaussian (Sigma_mu) along its {axis} axis.",
            note=too_narrow(result, width) or note,
        )
    yield Parameter(
        "background_uniform_share",
        float(background.uniform.sum() / background.rates.sum()),
        "",
        "The share of background events that is spread evenly over the window, or by the covariates.",
        note=_TAKEN_AS_GIVEN,
    )
