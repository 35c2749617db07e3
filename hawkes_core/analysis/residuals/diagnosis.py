"""Whether a model describes the events: ``diagnose(result).verdict``."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from hawkes_core.analysis.quantities import expected_events
from hawkes_core.analysis.residuals.checks import Check, check_clusters, run_checks
from hawkes_core.analysis.residuals.rescaling import TimeResiduals, time_residuals
from hawkes_core.analysis.residuals.sizes import Sizes, measure
from hawkes_core.analysis.residuals.space import Cells, Closeness, closeness, count_cells
from hawkes_core.analysis.residuals.spreading import spread
from hawkes_core.analysis.residuals.uses import Use, Uses, doubt_about_the_share, grade_uses
from hawkes_core.analysis.residuals.verdict import Verdict, judge
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.events import Catalogue, Span
from hawkes_core.events.resolution.places import place_resolution
from hawkes_core.model import HawkesModel

ALL_TYPES = "All types"
_MOST_FITTED = 8000
"""The share is judged on this many of the latest fitted events. Chance then moves a share by about half a point."""
_Progress = Callable[[float, str], object]
_NO_SIZES = Sizes(0.0, 0.0, 0.0)
_NOT_CHECKED = Check("Clusters")


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis:
    model: HawkesModel
    catalogue: Catalogue
    span: Span
    in_sample: bool
    """The model was fitted to these events, which flatters it."""
    time: TimeResiduals
    cells: Cells
    closeness: tuple[Closeness, ...]
    rounding: dict[float, float]
    """The share of times rounded to each step."""
    checks: tuple[Check, ...]
    sizes: Sizes = _NO_SIZES
    fitted_clusters: Check = _NOT_CHECKED
    """The check of clusters on the fitted events, which the prompt share describes."""
    share_doubt: Use | None = None
    """What the fit itself shows against its share."""

    @property
    def ks_p(self) -> float | None:
        """The smallest p-value of the KS tests of all events and of each type, corrected for their number."""
        return self.time.ks_p

    @cached_property
    def uses(self) -> Uses:
        """The ``share``, the ``map`` and the ``forecasts``, each with a ``grade`` and its ``reason``."""
        return grade_uses(
            self.checks,
            self.fitted_clusters,
            self.sizes,
            len(self.span),
            in_sample=self.in_sample,
            share_doubt=self.share_doubt,
        )

    @cached_property
    def verdict(self) -> Verdict:
        return judge(
            self.checks,
            self.fitted_clusters,
            self.uses,
            self.model,
            self.catalogue,
            len(self.span),
            self.in_sample,
            self.rounding,
        )

    def summary(self) -> pd.DataFrame:
        """One row per check. ``p`` allows for the tests within a check, and ``result`` for the number of checks."""
        columns = ("check", "result", "p", "finding")
        return pd.DataFrame([(c.name, c.result, c.p, c.finding) for c in self.checks], columns=columns)

    def by_type(self) -> pd.DataFrame:
        """Counts and the KS test, uncorrected. A type with under ten events has no p-value."""
        names = self.catalogue.type_names
        rows = [
            (
                ALL_TYPES if s.kind is None else names[s.kind],
                s.observed,
                s.expected,
                s.gaps.distance,
                s.gaps.p,
            )
            for s in self.time.series
        ]
        table = pd.DataFrame(rows, columns=("type", "observed", "expected", "ks_distance", "ks_p"))
        return table.assign(
            ks_p=table["ks_p"].astype(float), ks_distance=table["ks_distance"].where(table.observed > 0)
        )


def diagnose(
    result: FitResult, span: Literal["test", "fit"] | None = None, *, seed: int = 0, progress: _Progress | None = None
) -> Diagnosis:
    """Check whether a fit describes the events: their number, trend, gaps, places and clusters.

    Parameters
    ----------
    result
        A fit.
    span
        ``"test"`` or ``"fit"``. By default the test span, or the fitted events if there is none.
    seed
        Of the draws that undo rounded times and that measure clusters.
    progress
        Called with the share of the work that is done, and a few words on the present step.

    Returns
    -------
    Diagnosis
        ``verdict`` is the outcome in plain words, and ``uses`` says whether the share, the map and the forecasts can
        be used. ``summary()`` has each check, and ``by_type()`` each type.
    """
    if not isinstance(result, FitResult):
        raise HawkesError(f"A diagnosis needs a fit, but was given a {type(result).__name__}. Call fit first.")
    split = result.split
    if span not in (None, "test", "fit"):
        raise HawkesError(f"There is no span {span!r}. Choose 'test' or 'fit'.")
    if span == "test" and split.test is None:
        raise HawkesError("A fit on all data has no test span. Check its fitted events, or fit with a test span.")
    chosen = split.fit if span == "fit" or split.test is None else split.test
    diagnosis = _diagnose(result.model, result.catalogue, chosen, split.fit, result.limits.min_scale, seed, progress)
    return replace(diagnosis, share_doubt=doubt_about_the_share(result))


def diagnose_model(
    model: HawkesModel, events: Catalogue, *, seed: int = 0, progress: _Progress | None = None
) -> Diagnosis:
    """Check a model that was not fitted to these events, such as a simulation's truth, on all of them."""
    if len(events) < 2 or events.t[0] == events.t[-1]:
        raise HawkesError("A check needs events at two or more different times. Use a longer period.")
    span = Span(0, len(events), events.start, events.end)
    return _diagnose(model, events, span, None, place_resolution(events), seed, progress)


def residual_ks_p(result: FitResult, *, seed: int = 0) -> float | None:
    """:attr:`Diagnosis.ks_p` for the test span, without the other checks. None without ten test events."""
    if result.split.test is None:
        return None
    drawn = spread(result.model, result.catalogue, result.split.test, generator(seed))
    return time_residuals(drawn.model, drawn.events, drawn.span, _bar_step(drawn.shares)).ks_p


def generator(seed: int) -> np.random.Generator:
    """Its stream differs from that of a simulation with the same seed, whose draws it must not repeat."""
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise HawkesError(f"The seed is {seed!r}, but it must be a whole number, 0 or more.")
    return np.random.default_rng([1, seed, 1])


def _bar_step(shares: dict[float, float]) -> float:
    """The coarsest step that most times are rounded to. Bars of counts must not cut through it."""
    return max((step for step, share in shares.items() if share > 0.5), default=0.0)


def _diagnose(
    model: HawkesModel,
    events: Catalogue,
    span: Span,
    fitted: Span | None,
    min_scale: float,
    seed: int,
    progress: _Progress | None,
) -> Diagnosis:
    rng = generator(seed)
    report = progress or (lambda share, note: None)
    in_sample = span == fitted
    report(0.0, "allowing for rounded times")
    drawn = spread(model, events, span, rng)
    report(0.2, "rescaling time")
    step = _bar_step(drawn.shares)
    time = time_residuals(drawn.model, drawn.events, drawn.span, step)
    report(0.3, "counting by place")
    cells = count_cells(drawn.model, drawn.events, drawn.span, min_scale)
    report(0.4, "looking for missed clusters")
    close = closeness(drawn.model, drawn.events, drawn.span, time.series[0].expected, (3 * min_scale, step), rng)
    # What a fit expects is itself estimated, from so many events, and that error adds to the count's own.
    inflation = 1.0 if fitted is None or in_sample else 1 + len(span) / len(fitted)
    sizes = measure(drawn.model, drawn.events, drawn.span, time, cells, inflation)
    checks = run_checks(model, events, time, cells, close, inflation, sizes)
    if fitted is None:
        fitted_clusters = checks[-1]
    else:
        report(0.5, "checking the share")
        fitted_clusters = _check_fitted_clusters(model, events, fitted, min_scale, generator(seed))
    return Diagnosis(
        model, events, drawn.span, in_sample, time, cells, close, drawn.shares, checks, sizes, fitted_clusters
    )


def _check_fitted_clusters(
    model: HawkesModel, events: Catalogue, span: Span, min_scale: float, rng: np.random.Generator
) -> Check:
    if len(span) > _MOST_FITTED:
        start = float(events.t[span.stop - _MOST_FITTED])
        if span.start < start < span.end:
            span = Span(int(np.searchsorted(events.t, start)), span.stop, start, span.end)
    drawn = spread(model, events, span, rng)
    expected = expected_events(drawn.model, drawn.events, drawn.span)
    close = closeness(drawn.model, drawn.events, drawn.span, expected, (3 * min_scale, _bar_step(drawn.shares)), rng)
    return check_clusters(close, len(span), model, events, inflation=1.0)
