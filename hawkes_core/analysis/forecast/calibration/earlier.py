"""What the model expected in consecutive earlier windows, and what happened there. Nothing is simulated."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import lfilter
from scipy.sparse import csr_array

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.model import HawkesModel
from hawkes_core.model.decays import LARGEST_EXPONENT
from hawkes_core.model.triggering import Triggering
from hawkes_core.runtime import stopping

FEWEST_WINDOWS = 8
"""Where fewer windows of the horizon fit into the past, shorter ones are used."""


@dataclass(frozen=True, eq=False)
class EarlierWindows:
    """Arrays are [window, layer], and the last layer is all types together."""

    edges: Floats
    observed: Ints
    founders: Floats
    """Expected at the window's start: background events, and direct offspring of events before the window."""
    compensator: Floats
    """The founders, plus the direct offspring expected of the events that then happened within the window."""

    @classmethod
    def of(cls, model: HawkesModel, events: Catalogue, edges: Floats) -> "EarlierWindows":
        """``edges`` must be evenly spaced. Each window's level is fixed at its start, as a forecast's is."""
        founders = _background_counts(model, events, edges)
        events = events.before(edges[-1])
        compensator = founders
        if model.triggering is not None:
            from_before, from_within = _offspring_counts(model.triggering, events.causes(), edges)
            founders = founders + from_before
            compensator = founders + from_within
            if events.outside is not None:
                # A forecast expects the buffer to go on as it has, so the mean inflow so far counts among the founders.
                _, inflow = _offspring_counts(model.triggering, events.outside.before(edges[-1]), edges)
                founders = founders + inflow.cumsum(axis=0) / np.arange(1, len(inflow) + 1)[:, None]
        observed = np.stack(
            [np.diff(np.searchsorted(events.t[events.types == index], edges)) for index in range(events.n_types)], 1
        )
        return cls(edges, _with_total(observed), _with_total(founders), _with_total(compensator))

    def __len__(self) -> int:
        return len(self.observed)

    def ended_by(self, t: float) -> int:
        """How many of the windows are over at that time."""
        return int(np.searchsorted(self.edges[1:], t, side="right"))


def window_length(events: Catalogue, until: float, horizon: float) -> float:
    """The horizon, unless too few of those fit between the events' start and ``until``."""
    return min(horizon, (until - events.start) / FEWEST_WINDOWS)


def edges_around(events: Catalogue, moment: float, length: float, before: int, after: int = 0) -> Floats:
    """The edges of up to ``before`` windows that lead up to a moment, and of ``after`` windows that follow it."""
    available = int((moment - events.start) / length + 1e-9)
    edges = moment + length * np.arange(-min(before, available), after + 1)
    # The nudge keeps rounded times on one side of each edge, despite rounding errors.
    return edges - max(1e-10 * length, 4 * float(np.spacing(np.abs(edges).max())))


def _background_counts(model: HawkesModel, events: Catalogue, edges: Floats) -> Floats:
    """[window, type]"""
    factor = model.time_factor(events)
    exposure = replace(factor, level=None).integral(edges)
    if factor.level is not None:
        exposure = exposure * factor.level.values[factor.level.bin_of(edges[:-1])]
    return exposure * model.background.rates


def _offspring_counts(triggering: Triggering, events: Catalogue, edges: Floats) -> tuple[Floats, Floats]:
    """[window, type] twice: direct offspring of the events before each window, and of those within it."""
    n_windows = len(edges) - 1
    length = (edges[-1] - edges[0]) / n_windows
    from_before = np.zeros((n_windows, triggering.n_types))
    from_within = np.zeros((n_windows, triggering.n_types))
    for t, inside, rate, amplitude in triggering.by_rate(events, events.window):
        stopping.checkpoint()
        # Group k holds the parents whose next edge is edges[k]. Group 0 is thus all that precedes the first window.
        group_limits = np.r_[0, np.searchsorted(t, edges)]
        next_edge = np.repeat(edges, np.diff(group_limits))
        exponent = np.minimum(rate * (next_edge - t), LARGEST_EXPONENT)
        carried_over = _sum_by_group(np.exp(-exponent), inside, group_limits) @ amplitude
        released = _sum_by_group(-np.expm1(-exponent), inside, group_limits) @ amplitude
        # still_to_come[k] = carried_over[k] + exp(-rate * length) * still_to_come[k - 1]
        fade = np.exp(-min(rate * length, LARGEST_EXPONENT))
        still_to_come = lfilter([1.0], [1.0, -fade], carried_over, axis=0)
        from_before += still_to_come[:-1] * -np.expm1(-rate * length)
        from_within += released[1:]
    return from_before, from_within


def _sum_by_group(shares: Floats, inside: Floats, group_limits: Ints) -> Floats:
    """[group, shape]: the sum of ``shares * inside`` [shape, parent] over each group of consecutive parents."""
    shape = (len(group_limits) - 1, len(shares))
    by_group = csr_array((shares, np.arange(len(shares)), group_limits), shape=shape)
    return np.asarray(by_group @ inside.T)


def _with_total(by_type: np.ndarray) -> np.ndarray:
    return np.c_[by_type, by_type.sum(axis=1)]
