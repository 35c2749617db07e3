"""Means, spreads and gaps over runs, and the rules that turn a gap into a verdict."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import stats

from hawkes_core.analysis.comparison.score_gaps import gaps
from hawkes_core.analysis.experiments.runs import Run

Verdict = Literal["holds", "does not hold", "tie", "undecided"]
MEASURES = ("train_nll", "validation_nll", "test_nll", "aic", "seconds")


class Claim(NamedTuple):
    """Something that the paper reports, in our words, and what these runs say of it."""

    claim: str
    verdict: Verdict
    here: str
    paper: str


class Gap(NamedTuple):
    """A difference with its 95% interval."""

    value: float
    low: float
    high: float

    @property
    def tie(self) -> bool:
        return self.low <= 0 <= self.high

    def text(self, decimals: int = 3) -> str:
        value, low, high = (f"{round(number, decimals) + 0.0:+,.{decimals}f}" for number in self)
        return f"{value} ({low} to {high})" if math.isfinite(self.low) else value

    def columns(self) -> dict[str, float]:
        return {"gap": self.value, "gap_low": self.low, "gap_high": self.high}


def grouped(runs: Iterable[Run]) -> dict[tuple[Any, str], list[Run]]:
    """By (group, method)."""
    groups: dict[tuple[Any, str], list[Run]] = {}
    for run in runs:
        groups.setdefault((run.trial.group, run.trial.method), []).append(run)
    return groups


def values(runs: Sequence[Run], measure: str) -> list[float]:
    return [value for run in runs if (value := getattr(run, measure)) is not None]


def mean(runs: Sequence[Run], measure: str) -> float:
    found = values(runs, measure)
    return float(np.mean(found)) if found else math.nan


def spread(found: Sequence[float]) -> float:
    """The standard deviation. One value has none, which is not the same as zero."""
    return float(np.std(found, ddof=1)) if len(found) > 1 else math.nan


def summary(runs: Sequence[Run]) -> dict[str, Any]:
    row: dict[str, Any] = {"runs": len(runs), "n_parameters": mean(runs, "n_parameters")}
    for measure in MEASURES:
        row |= {measure: mean(runs, measure), f"{measure}_sd": spread(values(runs, measure))}
    return row


def mean_of(found: Sequence[float]) -> Gap:
    """Of independent values, with Student's interval. One value bounds nothing."""
    value = float(np.mean(found))
    reach = _reach(found) if len(found) > 1 else math.inf
    return Gap(value, value - reach, value + reach)


def score_gap(runs: Sequence[Run], others: Sequence[Run], span: str = "test") -> Gap:
    """The mean score of ``runs`` less that of ``others``, all on the same events.

    The interval joins two kinds of chance: which events happened to occur, and which seeds were drawn. So two
    methods that ignore the seed still have an uncertain gap.
    """
    ours, theirs = (np.mean([getattr(run, f"{span}_scores") for run in side], axis=0) for side in (runs, others))
    value, low, high = gaps({"ours": ours, "theirs": theirs}, "theirs")[["gap", "gap_low", "gap_high"]].to_numpy()[0]
    seeds = math.hypot(*(_reach(values(side, f"{span}_nll")) for side in (runs, others)))
    return Gap(
        float(value), float(value - math.hypot(value - low, seeds)), float(value + math.hypot(high - value, seeds))
    )


def aic_gap(runs: Sequence[Run], others: Sequence[Run]) -> Gap:
    """AIC has no sampling interval. By the usual rule a gap under 2 means nothing, and the seeds add to that."""
    value = mean(runs, "aic") - mean(others, "aic")
    reach = 2 + math.hypot(_reach(values(runs, "aic")), _reach(values(others, "aic")))
    return Gap(value, value - reach, value + reach)


def is_positive(*found: Gap) -> Verdict:
    """For a claim that every one of these gaps is above zero."""
    if any(gap.high < 0 for gap in found):
        return "does not hold"
    return "tie" if any(gap.tie for gap in found) else "holds"


def is_within(found: Sequence[Gap], margin: float) -> Verdict:
    """For a claim that the gaps are small. It takes whole intervals, inside or outside the margin, to decide."""
    if any(gap.low > margin or gap.high < -margin for gap in found):
        return "does not hold"
    return "holds" if all(-margin <= gap.low and gap.high <= margin for gap in found) else "undecided"


def _reach(found: Sequence[float]) -> float:
    count = len(found)
    return float(stats.t.ppf(0.975, count - 1) * spread(found) / math.sqrt(count)) if count > 1 else 0.0
