"""The one score by which every method is judged."""

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Span
from hawkes_core.model.process import HawkesModel


def negative_log_likelihood(model: HawkesModel, events: Catalogue, span: Span) -> float:
    """Nats per event of the span, from exact kernels and the exact integral over the window. Lower is better.

    Triggering sees every earlier event. A fitted event is scored without the anchors of its own tenth.
    """
    return _score(model, events, span, _log_intensities(model, events, span))


def score_by_event(model: HawkesModel, events: Catalogue, span: Span) -> tuple[float, Floats]:
    """The score, and each event's part in it: the integral since the event before, less its log intensity."""
    logs, edges = _log_intensities(model, events, span), np.r_[span.start, events.t[span.events][:-1], span.end]
    return _score(model, events, span, logs), model.expected_counts(events, edges).total.sum(axis=1) - logs


def _log_intensities(model: HawkesModel, events: Catalogue, span: Span) -> Floats:
    scored = events.select(span.events)
    return np.log(model.intensity(events, scored.t, scored.x, scored.y, scored.types, leave_out=True).total)


def _score(model: HawkesModel, events: Catalogue, span: Span, logs: Floats) -> float:
    return float((model.expected_counts(events, [span.start, span.end]).total.sum() - logs.sum()) / len(span))
