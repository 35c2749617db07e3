"""What a reader of a forecast should be told before trusting it."""

from collections.abc import Iterator

import numpy as np

from hawkes_core.analysis.forecast.basis import Basis
from hawkes_core.analysis.forecast.outset import Outset
from hawkes_core.analysis.forecast.runs import Continuations
from hawkes_core.analysis.recording import about_recording
from hawkes_core.events import Catalogue
from hawkes_core.model import HawkesModel
from hawkes_core.text import describe_duration, rounded

_NEARLY_EXPLOSIVE = 0.95
_MISSED_EVENTS = 2.0
"""An unrecorded stretch is long once the model expects this many events in it."""
_LONG_HORIZON = 0.25
"""Of the fit span. The spread is then learned from windows less than half as long as the horizon."""
_RECENT_EVENTS = 50
_OFF_BY = 1.5
"""A right model's integral over that many events is off by this factor less than once in a hundred."""


def disclaimer(events: Catalogue) -> str:
    return f"These are a statistical model's forecasts, not official warnings. {about_recording(events)}"


def cautions(outset: Outset, horizon: float, runs: Continuations) -> Iterator[str]:
    basis = outset.basis
    start = outset.start
    if basis.in_sample(start):
        yield (
            "In-sample: the fit has seen events from after this start, so the forecast may look better than it "
            "could have been at the time. For a fair one, fit on earlier events only."
        )
    yield from about_explosion(basis.model)
    yield from about_cap(runs)
    yield from about_rounding(basis, horizon)
    yield from _about_silence(basis, start)
    if not outset.sequences:  # a sequence has set its own rate from the latest events
        yield from _about_recent_record(basis, start)
    yield from _about_magnitudes(basis, outset, start, horizon)
    if basis.fit is not None and horizon > _LONG_HORIZON * (span := basis.fit.split.fit.duration):
        yield (
            f"The horizon is long beside the {describe_duration(span, basis.events.origin is not None)} fitted. "
            "No earlier forecasts this long show how far the rate can drift, so the intervals may be too narrow."
        )


def about_explosion(model: HawkesModel) -> Iterator[str]:
    radius = model.spectral_radius or 0.0
    if radius >= _NEARLY_EXPLOSIVE:
        yield (
            f"This model is {'explosive' if radius >= 1 else 'nearly explosive'}: in the long run each event triggers "
            f"{radius:.2f} more (the spectral radius). A few runaway continuations can dominate the mean, so go by "
            "the median, keep the horizon short and compare with another method."
        )


def about_cap(runs: Continuations) -> Iterator[str]:
    if runs.capped_share > 0:
        affected = "All the counts" if runs.open_ended else "The means"
        yield (
            f"{rounded(100 * runs.capped_share)}% of the continuations reached the limit on events and ended early. "
            f"{affected} and the map are therefore lower bounds. Shorten the horizon."
        )


def about_rounding(basis: Basis, horizon: float) -> Iterator[str]:
    if basis.fit is not None and horizon < 0.999 * (step := basis.fit.limits.min_delay):
        yield (
            f"The events' times resolve only about {describe_duration(step, basis.events.origin is not None)}, so "
            "counts in a shorter horizon cannot be forecast or checked well. Lengthen it."
        )


def _about_silence(basis: Basis, start: float) -> Iterator[str]:
    events = basis.events
    last = float(events.t[-1])
    if start <= last or basis.recorded_later:
        return
    if (missed := basis.model.expected_counts(events, [last, start]).total.sum()) >= _MISSED_EVENTS:
        fitted = basis.fit is not None and basis.fit.split.fit.end >= start
        yield (
            f"The forecast starts {describe_duration(start - last, events.origin is not None)} after the last "
            f"recorded event. {'It and the fit assume' if fitted else 'It assumes'} a quiet stretch in between, where "
            f"the model expects at least {rounded(missed)} events. If any went unrecorded, it is too low: use newer "
            "data or an earlier start."
        )


def _about_recent_record(basis: Basis, start: float) -> Iterator[str]:
    """A trend that the model lacks, such as a fading sequence or a change in reporting, shows here first."""
    history = basis.events.before(start)
    if len(history) <= _RECENT_EVENTS:
        return
    # The period runs from one event to another and never splits a tie, so that rounded times bias neither count.
    first = int(np.searchsorted(history.t, history.t[-_RECENT_EVENTS]))
    if first == 0:
        return
    since = history.t[first - 1]
    until = history.t[-1]
    count = len(history) - first
    expected = float(basis.model.expected_counts(history, [since, until]).total.sum())
    if not count / _OFF_BY < expected < count * _OFF_BY:
        level = "high" if expected > count else "low"
        yield (
            f"The model has lately run too {level}: in the time that the last {count:,} events took, it expected "
            f"{rounded(expected)}. This forecast may be too {level} as well."
        )


def largest_fitted(basis: Basis, horizon: float) -> float:
    """The magnitude beyond which a model that uses magnitudes extrapolates; infinite where that does not apply.

    An event at the very end of the fit span does not count, since the fit has not seen what follows it.
    """
    sizes = basis.events.magnitudes
    if basis.fit is None or sizes is None or not basis.uses_magnitudes:
        return np.inf
    span = basis.fit.split.fit
    seen = sizes[span.events][basis.events.t[span.events] <= span.end - min(horizon, span.duration / 10)]
    return float(np.nanmax(seen)) if np.isfinite(seen).any() else np.inf


def _about_magnitudes(basis: Basis, outset: Outset, start: float, horizon: float) -> Iterator[str]:
    triggering = basis.model.triggering
    history = outset.history
    largest = largest_fitted(basis, horizon)
    if triggering is None or history.magnitudes is None:
        return
    is_larger = (history.magnitudes > largest) & ~outset.claimed
    larger = history.select(is_larger)
    if len(larger) and larger.magnitudes is not None:
        ages = start - larger.t
        parents = triggering.parents(history).take(np.flatnonzero(is_larger))
        if triggering.offspring(parents, ages, ages + horizon).sum() >= 1:
            yield (
                f"An earlier event of magnitude {larger.magnitudes.max():g} is larger than any whose aftermath was "
                f"fitted ({largest:g}), so the number of its offspring is an extrapolation."
            )
