"""The slow part of a report: scores, shares, intervals and diagnostics. What is missing comes with its reason."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from hawkes_core.analysis.comparison.board import score_table
from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.excitation.evidence import gather_evidence
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.analysis.residuals.diagnosis import Diagnosis, diagnose
from hawkes_core.analysis.uncertainty import intervals, quick_intervals
from hawkes_core.errors import HawkesError
from hawkes_core.report.subject import ReportSubject
from hawkes_core.runtime import stopping

LARGE = 50_000
"""Past this many events, only the best fit is diagnosed."""
_HEADLINE_SHARE = 0.3
"""The part of the progress bar for the headline and the leaderboard. The fits share the rest equally."""
_INTERVALS_SHARE = 0.6
"""The intervals' part of one fit's progress. Its diagnosis has the rest."""


@dataclass
class Analyses:
    """Dictionaries are by method."""

    board: pd.DataFrame
    excitation: ExcitationSummary
    """It holds the intervals."""
    no_intervals: dict[str, str] = field(default_factory=dict)
    diagnoses: dict[str, Diagnosis] = field(default_factory=dict)
    no_diagnosis: dict[str, str] = field(default_factory=dict)


def analyse(subject: ReportSubject, bootstrap: bool, progress: Callable[[float, str], object]) -> Analyses:
    evidence = gather_evidence(
        subject.fits, subject.truth, subject.within, lambda share, doing: progress(_HEADLINE_SHARE * share, doing)
    )
    progress(_HEADLINE_SHARE, "comparing the methods")
    excitation = ExcitationSummary(subject.fits, subject.truth, subject.intervals, evidence)
    analyses = Analyses(score_table(subject.fits, subject.truth), excitation)
    large = len(subject.catalogue) > LARGE

    def step(place: int, doing: str, part: float) -> None:
        stopping.checkpoint()
        done = (place + part) / len(subject.fits)
        label = method_label(subject.ranked[place].method)
        progress(_HEADLINE_SHARE + (1 - _HEADLINE_SHARE) * done, f"{doing} {label}")

    def interval_step(place: int, share: float) -> None:
        step(place, "intervals for", _INTERVALS_SHARE * share)

    for place, fit in enumerate(subject.ranked):
        method = fit.method
        if method in excitation.methods and method not in excitation.intervals:
            interval_step(place, 0.0)
            try:
                if bootstrap and method == excitation.lead:
                    excitation.intervals[method] = intervals(fit, progress=partial(interval_step, place))
                else:
                    excitation.intervals[method] = quick_intervals(fit)
            except HawkesError as error:
                analyses.no_intervals[method] = str(error)
        step(place, "checking", _INTERVALS_SHARE)
        if large and place > 0:
            analyses.no_diagnosis[method] = f"With over {LARGE:,} events, only the first method is checked."
            continue
        try:
            analyses.diagnoses[method] = diagnose(fit)
        except HawkesError as error:
            analyses.no_diagnosis[method] = str(error)
    return analyses
