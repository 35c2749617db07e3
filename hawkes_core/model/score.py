"""The one score by which every method is judged: the paper's equation (11), per event.

    NLL = (compensator over the span - sum over its events i of log lambda(t_i, s_i)) / N

The compensator, the paper's Lambda, is the integral of the intensity over the span, the window and the types. It is the
number of events that the model expects.
"""

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Span
from hawkes_core.model.process import HawkesModel


def negative_log_likelihood(model: HawkesModel, events: Catalogue, span: Span) -> float:
    """Nats per event of the span, from exact kernels and the exact integral over the window. Lower is better.

    Triggering sees every earlier event. A fitted event is scored without the anchors of its own fold.
    """
    return _score(model, events, span, _log_intensities(model, events, span))


def score_by_event(model: HawkesModel, events: Catalogue, span: Span) -> tuple[float, Floats]:
    """The score, and each event's part in it: the compensator since the event before, less its log intensity."""
    log_intensities = _log_intensities(model, events, span)
    edges = np.r_[span.start, events.t[span.events][:-1], span.end]
    compensators = model.expected_counts(events, edges).total.sum(axis=1)
    return _score(model, events, span, log_intensities), compensators - log_intensities


def _log_intensities(model: HawkesModel, events: Catalogue, span: Span) -> Floats:
    scored = events.select(span.events)
    intensity = model.intensity(events, scored.t, scored.x, scored.y, scored.types, leave_out=True)
    return np.log(intensity.total)


def _score(model: HawkesModel, events: Catalogue, span: Span, log_intensities: Floats) -> float:
    compensator = model.expected_counts(events, [span.start, span.end]).total.sum()
    return float((compensator - log_intensities.sum()) / len(span))
