"""The slow part of a report: scores, intervals and diagnostics. What cannot be had is recorded with its reason."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from hawkes_core.analysis import quantities
from hawkes_core.analysis.comparison import board as comparison
from hawkes_core.analysis.residuals.diagnosis import Diagnosis, diagnose
from hawkes_core.analysis.uncertainty import Intervals, intervals
from hawkes_core.analysis.uncertainty.information import information_intervals
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.plots.theme import method_label
from hawkes_core.report.study import Study
from hawkes_core.runtime import stopping

LARGE = 50_000
"""Past this many events, only the best fit is diagnosed and only the leading one gets new intervals."""


@dataclass
class Evidence:
    """Dictionaries are by method."""

    board: pd.DataFrame | None = None
    ranking: list[str] = field(default_factory=list)
    shares: dict[str, float] = field(default_factory=dict)
    intervals: dict[str, Intervals] = field(default_factory=dict)
    no_intervals: dict[str, str] = field(default_factory=dict)
    diagnoses: dict[str, Diagnosis] = field(default_factory=dict)
    no_diagnosis: dict[str, str] = field(default_factory=dict)


def gather(study: Study, bootstrap: bool, progress: Callable[[float, str], object]) -> Evidence:
    found, events, large = Evidence(intervals=dict(study.intervals)), study.catalogue, len(study.catalogue) > LARGE
    progress(0.0, "comparing the methods")
    if (test := study.split.test) is not None:
        found.board = comparison.leaderboard(study.fits, study.truth)
        found.ranking = comparison.verdict(found.board, len(test))
    for name, model in study.triggering_models.items():
        found.shares[name] = quantities.triggered_share(model, events, study.split.fit)
    for index, fit in enumerate(study.ranked):
        method = fit.method

        def step(part: float, doing: str, index: int = index, method: str = method) -> None:
            stopping.checkpoint()
            progress(0.1 + 0.9 * (index + part) / len(study.fits), f"{doing} {method_label(method)}")

        if fit.model.triggering is not None and method not in found.intervals:
            step(0.0, "intervals for")
            leads = fit is study.lead
            try:
                found.intervals[method] = (
                    intervals(fit, progress=lambda share: step(0.6 * share, "intervals for"))
                    if (bootstrap and leads) or fit.stopped
                    else _cheap_intervals(fit, skip=large and not leads)
                )
            except HawkesError as error:
                found.no_intervals[method] = str(error)
        step(0.6, "checking")
        if large and index:
            found.no_diagnosis[method] = f"With over {LARGE:,} events, only the first method is checked."
            continue
        try:
            found.diagnoses[method] = diagnose(fit)
        except HawkesError as error:
            found.no_diagnosis[method] = str(error)
    return found


def _cheap_intervals(fit: FitResult, *, skip: bool) -> Intervals:
    if skip:
        raise HawkesError(f"With over {LARGE:,} events, they are worked out for the leading method only.")
    if (found := information_intervals(fit)) is None:
        raise HawkesError("They would need a bootstrap of many refits, which was not run.")
    return found
