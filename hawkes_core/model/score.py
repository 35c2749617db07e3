"""The one score by which every method is judged."""

import numpy as np

from hawkes_core.events import Catalogue, Span
from hawkes_core.model.process import HawkesModel


def negative_log_likelihood(model: HawkesModel, events: Catalogue, span: Span) -> float:
    """Nats per event of the span, from exact kernels and the exact integral over the window. Lower is better.

    Triggering sees every earlier event. A fitted event is scored without the anchors of its own tenth.
    """
    scored = events.select(span.events)
    intensity = model.intensity(events, scored.t, scored.x, scored.y, scored.types, leave_out=True).total
    expected = model.expected_counts(events, [span.start, span.end]).total.sum()
    return float((expected - np.log(intensity).sum()) / len(span))
