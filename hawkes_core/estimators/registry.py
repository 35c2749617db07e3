"""Every method, by name."""

from hawkes_core.errors import HawkesError
from hawkes_core.estimators import multiscale, poisson
from hawkes_core.estimators.etas import stochastic_declustering
from hawkes_core.estimators.paper import em, exact, rff_gd
from hawkes_core.estimators.problem import Method

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        rff_gd.RFF_GD,
        em.EM,
        stochastic_declustering.DECLUSTERING,
        multiscale.MULTISCALE,
        exact.EXACT,
        rff_gd.RFF_GD_PAPER,
        exact.SPATIAL_POISSON,
        poisson.POISSON,
    )
}
DEFAULT_METHODS: tuple[str, ...] = tuple(name for name, method in METHODS.items() if method.default)


def find_method(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise HawkesError(f"There is no method '{name}'. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]
