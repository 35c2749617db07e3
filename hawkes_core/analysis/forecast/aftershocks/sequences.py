"""Which recent shocks get a sequence of their own, and which events belong to each."""

from dataclasses import dataclass, replace

import numpy as np

from hawkes_core.analysis.forecast.aftershocks.omori import USUAL_A, A, OmoriRate, P, posterior
from hawkes_core.analysis.forecast.aftershocks.rupture import reach
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.arrays import Bools, Floats
from hawkes_core.events import Catalogue
from hawkes_core.model import HawkesModel
from hawkes_core.simulation.magnitudes import MagnitudeLaw, are_earthquake_magnitudes

LARGE = 5.5
"""From about here a rupture is several km long, and its first hours overwhelm a network."""
_ABOVE_SMALLEST = 1.5
"""A shock that is less far above the catalogue's cut has only about one recorded aftershock."""
_MOST_LARGE_SHARE = 0.2
"""Among earthquakes, about 3% are that far above the cut."""
RECENT_DAYS = 30.0
"""After this long a sequence is left to the fitted model, which by then has its recorded events to go on."""
_SHOCKS_WITHIN = 2.0
"""Aftershocks this near the main shock's magnitude get a term of their own. A smaller one would add under 1%."""


@dataclass(frozen=True, eq=False)
class Sequence:
    events: Catalogue
    """The main shock, then the later events within its reach."""
    shocks: Catalogue
    """The main shock, then its largest aftershocks."""
    rate: OmoriRate
    posterior: Floats
    """[a, p]"""

    @property
    def magnitude(self) -> float:
        return float(self.rate.magnitudes[0])

    @property
    def productivity(self) -> float:
        """As a multiple of the usual one."""
        return float(10 ** (self.posterior.sum(axis=1) @ A - USUAL_A))

    @property
    def p(self) -> float:
        return float(self.posterior.sum(axis=0) @ P)


def large_from(history: Catalogue) -> float:
    """The magnitude from which a shock gets a sequence of its own."""
    assert history.magnitudes is not None
    return max(LARGE, float(np.nanmin(history.magnitudes)) + _ABOVE_SMALLEST)


def are_earthquakes(history: Catalogue) -> bool:
    """The laws of aftershocks are in days and km, and would give nonsense for other events that have a size."""
    magnitudes = history.magnitudes
    if history.origin is None or history.length_unit != "km" or magnitudes is None:
        return False
    if not are_earthquake_magnitudes(magnitudes):
        return False
    return bool(np.mean(magnitudes >= large_from(history)) <= _MOST_LARGE_SHARE)


def follows_a_large_shock(history: Catalogue, starts: Floats) -> Bools:
    """For each start, whether a forecast from there has a sequence."""
    assert history.magnitudes is not None
    times = history.t[history.magnitudes >= large_from(history)]
    return np.searchsorted(times, starts) > np.searchsorted(times, starts - RECENT_DAYS)


def find_sequences(
    history: Catalogue, start: float, model: HawkesModel, law: MagnitudeLaw
) -> tuple[tuple[Sequence, ...], Bools]:
    """The sequences, largest first, and which events they hold. Foreshocks are left to the fitted model."""
    magnitudes = history.magnitudes
    assert magnitudes is not None
    candidates = np.flatnonzero((magnitudes >= large_from(history)) & (history.t >= start - RECENT_DAYS))
    claimed = np.zeros(len(history), dtype=bool)
    near_a_larger = np.zeros(len(history), dtype=bool)
    sequences = []
    for main in candidates[np.argsort(-magnitudes[candidates], kind="stable")]:
        if near_a_larger[main]:
            continue
        near = np.hypot(history.x - history.x[main], history.y - history.y[main]) <= reach(magnitudes[main])
        members = near & (history.t > history.t[main]) & ~claimed
        members[main] = True
        near_a_larger |= near
        claimed |= members
        events = history.select(members)
        sequences.append(_sequence(events, history, start, law, _other_rate(events, history, start, model)))
    return tuple(sequences), claimed


def sequence_of_added(
    event: Catalogue, history: Catalogue, under_way: tuple[Sequence, ...], law: MagnitudeLaw
) -> Sequence | None:
    """What one more event would add, as :func:`find_sequences` would treat it. None leaves it to the fitted model."""
    assert event.magnitudes is not None
    magnitude = float(event.magnitudes[0])
    for host in under_way:
        distance = np.hypot(event.x[0] - host.events.x[0], event.y[0] - host.events.y[0])
        if distance <= reach(host.magnitude) and host.magnitude - _SHOCKS_WITHIN <= magnitude <= host.magnitude:
            return Sequence(event, event, replace(host.rate, t=event.t, magnitudes=event.magnitudes), host.posterior)
    return _sequence(event, history, float(event.t[0]), law, 0.0) if magnitude >= large_from(history) else None


def _sequence(events: Catalogue, history: Catalogue, start: float, law: MagnitudeLaw, other_rate: float) -> Sequence:
    assert events.magnitudes is not None
    shocks = events.select(events.magnitudes >= events.magnitudes[0] - _SHOCKS_WITHIN)
    assert shocks.magnitudes is not None
    type_shares = np.bincount(history.types, minlength=history.n_types) / len(history)
    rate = OmoriRate(shocks.t, shocks.magnitudes, law, type_shares)
    return Sequence(events, shocks, rate, posterior(rate, events.select(slice(1, None)), start, other_rate))


def _other_rate(events: Catalogue, history: Catalogue, start: float, model: HawkesModel) -> float:
    """The events per day that the model expected within the main shock's reach, before it came."""
    assert events.magnitudes is not None
    shock_time = float(events.t[0])
    grid = Grid.over(history)
    x, y = grid.points(np.arange(len(grid)))
    near = np.hypot(x - events.x[0], y - events.y[0]) <= reach(events.magnitudes[0])
    density = model.surface(history.before(shock_time), shock_time, grid.shape, start).total.sum(axis=0).ravel()
    return float(density[near] @ grid.cell_areas[near]) / (start - shock_time)
