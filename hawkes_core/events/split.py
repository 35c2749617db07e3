"""The split in time into fit, validation and test spans."""

from dataclasses import dataclass

import numpy as np

from hawkes_core.errors import HawkesError
from hawkes_core.events.catalogue import Catalogue
from hawkes_core.events.clock import Moment

FIT_PERCENT, BEFORE_TEST_PERCENT = 72, 80
MIN_FITTED_EVENTS = 20


@dataclass(frozen=True)
class Span:
    """Events ``first`` to ``stop - 1`` of a catalogue, and the model times between which they are scored."""

    first: int
    stop: int
    start: float
    end: float

    def __len__(self) -> int:
        return self.stop - self.first

    @property
    def events(self) -> slice:
        return slice(self.first, self.stop)

    @property
    def duration(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class Split:
    """Events before ``fit`` are history only. A fit on all data has no validation or test span."""

    fit: Span
    validation: Span | None
    test: Span | None


def split_catalogue(
    catalogue: Catalogue,
    *,
    fit_start: Moment | None = None,
    test_start: Moment | None = None,
    all_data: bool = False,
) -> Split:
    """Split by count: 72% fit, 8% validation, 20% test. Events that share a time stay in the earlier span.

    A span runs from the last event before it to its own last event. With ``test_start``, validation is the
    last tenth of the events between ``fit_start`` and it.
    """
    t, count = catalogue.t, len(catalogue)
    if count > 1 and t[0] == t[-1]:
        raise HawkesError(
            f"All {count:,} events share one time, so nothing can be learned about what follows what. "
            "Use data with a date, or a date and time, for each event."
        )
    start = catalogue.start if fit_start is None else max(catalogue.model_time(fit_start), catalogue.start)
    first = int(np.searchsorted(t, start))
    if all_data:
        return Split(_fit_span(catalogue, first, count, start, catalogue.end), None, None)

    def after_ties(stop: int) -> int:
        return int(np.searchsorted(t, t[stop - 1], side="right")) if stop > first else first

    if test_start is None:
        fit_stop = after_ties(first + (count - first) * FIT_PERCENT // 100)
        test_first = after_ties(first + (count - first) * BEFORE_TEST_PERCENT // 100)
    else:
        test_first = int(np.searchsorted(t, catalogue.model_time(test_start)))
        if not first < test_first < count:
            raise HawkesError(
                f"A test span from {test_start} leaves no events to fit or none to test. "
                "Choose a time after the start of the fit and before the last event."
            )
        fit_stop = after_ties(first + (test_first - first) * 9 // 10)
    fit = _fit_span(catalogue, first, fit_stop, start, float(t[fit_stop - 1]) if fit_stop else start)
    if fit_stop == test_first and test_start is None and test_first < count:
        test_first = after_ties(test_first + 1)
    if not fit_stop < test_first < count:
        raise HawkesError(
            "The events have too few different times to keep some for validation and testing. "
            "Use a longer period or finer times."
        )
    validation = Span(fit_stop, test_first, fit.end, float(t[test_first - 1]))
    return Split(fit, validation, Span(test_first, count, validation.end, float(t[-1])))


def _fit_span(catalogue: Catalogue, first: int, stop: int, start: float, end: float) -> Span:
    if stop - first < MIN_FITTED_EVENTS:
        raise HawkesError(
            f"Too few events: {stop - first} of {len(catalogue):,} would be fitted, and a fit needs at least "
            f"{MIN_FITTED_EVENTS}. Load more events, or widen the filters."
        )
    if catalogue.t[first] == catalogue.t[stop - 1]:
        raise HawkesError("All the events to be fitted share one time. Use a longer period or data with finer times.")
    return Span(first, stop, start, end)
