"""One simulated catalogue, from a preset, a specification or a fit."""

import math
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Protocol, runtime_checkable

import numpy as np
import pandas as pd

from hawkes_core.arrays import Ints
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue, Split
from hawkes_core.model import HawkesModel
from hawkes_core.simulation.branching import MAX_EVENTS, branch
from hawkes_core.simulation.magnitudes import MagnitudeLaw
from hawkes_core.simulation.presets import PRESETS
from hawkes_core.simulation.specification import Specification
from hawkes_core.simulation.thinning import thin

ALGORITHMS = ("branching", "thinning")
_LARGEST_CAP = 100_000_000
"""This many events already take over 10 GB to simulate."""
_EXPLOSIVE_CAP_FACTOR = 10
_SMALLEST_EXPLOSIVE_CAP = 100_000
"""An explosive fit fills any cap, so by default it gets only enough to show the growth beyond its catalogue."""
_LAST_DAY = np.datetime64("9999-01-01")
"""Python's dates end with the year 9999."""


@runtime_checkable
class Fitted(Protocol):
    """What is needed of a ``FitResult``."""

    @property
    def model(self) -> HawkesModel: ...
    @property
    def catalogue(self) -> Catalogue: ...
    @property
    def split(self) -> Split: ...


@dataclass(frozen=True, eq=False)
class Simulation:
    catalogue: Catalogue
    model: HawkesModel
    """The truth."""
    parents: Ints
    """For each event of the catalogue, the index of the one that triggered it; -1 for the background."""
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """The events with an ``id`` from 1, and a ``parent_id`` that is blank for the background."""
        parent_ids = pd.arrays.IntegerArray(self.parents.astype(np.int64) + 1, self.parents < 0)
        return self.catalogue.to_frame().assign(id=np.arange(len(self.parents)) + 1, parent_id=parent_ids)


def simulate(
    source: str | Specification | Fitted = "paper-3",
    *,
    seed: int = 0,
    algorithm: str = "branching",
    duration: float | None = None,
    max_events: int | None = None,
) -> Simulation:
    """Simulate events from a known model. The run starts with no earlier events.

    Parameters
    ----------
    source
        A preset's name (``"paper-1"``, ``"paper-2"``, ``"paper-3"`` or ``"one-way"``), a
        ``hawkes_core.simulation.Specification`` or a fit. A fit gives events in its catalogue's window.
        If its background has a level, that rises and falls as it did with the real events. The real
        events in a region's buffer stay as they are, and trigger simulated ones.
    seed
        The same seed gives the same events.
    algorithm
        ``"branching"``, or ``"thinning"``, the paper's Algorithm 2, which serves the paper's model only.
    duration
        The length of the period. By default the source's own.
    max_events
        A specification that is explosive or would pass this is refused. A fit runs until it, and its period ends
        there with a warning. By default 2 million, or for an explosive fit ten times its catalogue and at least
        100,000.

    Returns
    -------
    Simulation
        The ``catalogue``, the true ``model``, each event's true parent in ``parents``, and ``warnings``.
    """
    max_events = _default_cap(source) if max_events is None else max_events
    _check(seed, algorithm, duration, max_events)
    if isinstance(source, str) and source in PRESETS:
        source = PRESETS[source].specification
    law = None
    if isinstance(source, Specification):
        source = source if duration is None else source.replace(duration=duration)
        # Allowing for the edges takes longer than a small simulation, and can only lower the count.
        if source.count_without_edges() > max_events:
            require_room(float(source.expected_counts().sum()), max_events)
        model = source.model()
        frame = source.empty_catalogue()
    elif isinstance(source, Fitted):
        model = _as_truth(source.model.with_fixed_level(source.catalogue))
        frame = _frame_of(source.catalogue, duration)
        if model.triggering is not None and model.triggering.uses_magnitudes:
            law = MagnitudeLaw.fit(source.catalogue.select(source.split.fit.events))
    else:
        raise HawkesError(f"There is no preset {source!r}. Choose from {', '.join(PRESETS)}, or give a fit.")

    rng = np.random.default_rng(seed)
    if algorithm == "thinning":
        if frame.outside is not None:
            raise HawkesError("Thinning is for the paper's model, which has no buffer. Use branching for this one.")
        run = thin(model, frame.start, frame.end, rng, max_events)
    else:
        run = branch(model, frame.start, frame.end, rng, magnitudes=law, max_events=max_events, outside=frame.outside)
    if len(run.t) == 0:
        raise HawkesError("This run has no events. Lengthen the duration, or raise the background rates.")
    events = replace(
        frame,
        t=run.t,
        x=run.x,
        y=run.y,
        types=run.types,
        magnitudes=run.magnitudes,
        rows=np.arange(len(run.t)),
        end=float(run.ends[0]),
    )
    return Simulation(events, model, run.parent, _warnings(model, events, frame.end))


def require_room(expected: float, max_events: int) -> None:
    """Refuse settings that are expected to give more events than the limit."""
    if expected > max_events:
        raise HawkesError(
            f"These settings would give about {_two_digits(expected):,.0f} events, and the limit is "
            f"{max_events:,}. Shorten the duration, or lower the rates or the excitation."
        )


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")


def _default_cap(source: object) -> int:
    if isinstance(source, Fitted) and (source.model.spectral_radius or 0.0) >= 1:
        return min(max(_EXPLOSIVE_CAP_FACTOR * len(source.catalogue), _SMALLEST_EXPLOSIVE_CAP), MAX_EVENTS)
    return MAX_EVENTS


def _check(seed: int, algorithm: str, duration: float | None, max_events: int) -> None:
    if not isinstance(seed, Integral) or seed < 0:
        raise HawkesError(f"The seed is {seed!r}, but it must be a whole number, 0 or more.")
    if algorithm not in ALGORITHMS:
        raise HawkesError(f"There is no algorithm '{algorithm}'. Choose {' or '.join(ALGORITHMS)}.")
    if duration is not None and not (isinstance(duration, Real) and 0 < duration < math.inf):
        raise HawkesError(f"The duration is {duration!r}, but it must be a number above 0.")
    if not isinstance(max_events, Integral) or not 1 <= max_events <= _LARGEST_CAP:
        raise HawkesError(f"The limit on events must be a whole number from 1 to {_LARGEST_CAP:,}.")


def _frame_of(catalogue: Catalogue, duration: float | None) -> Catalogue:
    """The catalogue whose window, types and period the simulated events take."""
    end = catalogue.end if duration is None else catalogue.start + duration
    if catalogue.origin is not None and end > catalogue.model_time(_LAST_DAY):
        raise HawkesError("That duration runs past the year 9998. Shorten it.")
    return replace(catalogue, end=end, min_scale=None, time_step=None, name=f"Simulated from {catalogue.name}")


def _as_truth(model: HawkesModel) -> HawkesModel:
    """The new events are not the background's anchors, so scoring them must not leave any anchor out."""
    background = model.background
    if background.anchors is None:
        return model
    return replace(model, background=replace(background, anchors=replace(background.anchors, period=None)))


def _warnings(model: HawkesModel, events: Catalogue, wanted_end: float) -> tuple[str, ...]:
    radius = model.spectral_radius or 0.0
    warnings = []
    if radius >= 1:
        warnings.append(
            f"This model is explosive: in the long run each event triggers {radius:.2f} more (the spectral radius), "
            "so counts can grow without limit and differ widely between seeds."
        )
    level = model.background.level_path
    if level is not None and events.end > level.edges[-1] + level.bin_width:
        warnings.append(
            "The background's level is known only for the period of the real events. After that it stays at its "
            "last value, and no trend is carried on."
        )
    if events.end < wanted_end:
        share = 100 * (events.end - events.start) / (wanted_end - events.start)
        warnings.append(
            f"The run outgrew the limit on events, so it ends after {len(events):,} of them, "
            f"{_two_digits(share):g}% of the way through the period. It is complete up to there."
        )
    return tuple(warnings)
