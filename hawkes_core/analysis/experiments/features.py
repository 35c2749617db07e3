"""Scores and time against the number of random features D, with exact kernels as the limit."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from hawkes_core.analysis.experiments import paper, verdicts
from hawkes_core.analysis.experiments.result import Design, Experiment, Findings
from hawkes_core.analysis.experiments.runs import Run, Trial, over_seeds, perform
from hawkes_core.analysis.experiments.verdicts import Claim
from hawkes_core.estimators import METHODS
from hawkes_core.text import percent

DIMENSIONS = (10, 20, 40, 70, 200, 1000)
"""The paper's range, with the two values that it found best."""
LIMIT = "exact"
_METHODS = ("rff-gd", "rff-gd-paper")
_SLIGHT = 0.1
"""In nats per event. A smaller gap changes each event's likelihood by a tenth or less."""
_LARGEST_GAIN = 20.0
"""In nats per event. Only a fit that has diverged loses more, and its exponential could overflow."""
_Curve = dict[int, list[Run]]


def _trials(design: Design) -> list[Trial]:
    trials = [
        Trial(count, method, replace(design.settings, features=count))
        for count in design.dimensions
        for method in _METHODS
    ]
    return over_seeds([Trial(None, LIMIT, design.settings), *trials], design.repeats)


def _conclude(design: Design, runs: Sequence[Run]) -> Findings:
    groups = verdicts.grouped(runs)
    limit = groups.get((None, LIMIT))
    rows = []
    sentences: list[str] = []
    claims: list[Claim] = []
    for method in _METHODS:
        curve = {count: groups[count, method] for count in design.dimensions if (count, method) in groups}
        for count, found in curve.items():
            gap = verdicts.score_gap(found, limit).columns() if limit else {}
            rows.append({"method": method, "features": count} | verdicts.summary(found) | gap)
        if curve:
            claims += _claims(design, METHODS[method].label, curve, limit)
            sentences += _sentences(METHODS[method].label, curve, limit)
    if limit:
        rows.append({"method": LIMIT, "features": None} | verdicts.summary(limit))
    notes = (
        "A gap is a test NLL minus that of exact kernels, the limit of large D. Its 95% interval allows for chance in "
        "the test events and in the seeds. One that includes zero is a tie.",
        "Exact kernels draw no random numbers, so they are fitted once and have no spread over seeds. They also train "
        "to the end, while gradient descent stops early, so a lead over them need not come from the features.",
        "Fits that run side by side share the processor, so read the seconds as a trend.",
        paper.likeness(design.events),
        "The paper's values of D are from Ilhan and Kozat, who show these scores as curves and print no table.",
    )
    table = pd.DataFrame(rows).astype({"features": "Int64"})
    return Findings(
        " ".join(sentences) or "No fit with random features has finished.", {"scores": table}, claims, notes
    )


def _best(curve: _Curve) -> int:
    return min(curve, key=lambda count: verdicts.mean(curve[count], "validation_nll"))


def _sentences(label: str, curve: _Curve, limit: list[Run] | None) -> Iterator[str]:
    if len(curve) > 1:
        yield _effect_of_d(label, curve)
    best = _best(curve)
    if limit:
        against = _against_exact(verdicts.score_gap(curve[best], limit))
        yield f"{label} does best on validation at D = {best:,}, where its test score {against}."
    else:
        yield f"{label} does best on validation at D = {best:,}."


def _effect_of_d(label: str, curve: _Curve) -> str:
    """From the fewest features to the most."""
    few, many = curve[min(curve)], curve[max(curve)]
    gain = verdicts.score_gap(few, many)
    change = math.expm1(min(gain.value, _LARGEST_GAIN))  # a gain of g nats multiplies each event's likelihood by exp(g)
    amount = f"{percent(abs(change))} {'more' if change > 0 else 'less'} likely"
    if abs(gain.value) < _SLIGHT:
        amount = f"only {amount}"
    doubt = ", which could be chance" if gain.tie else ""
    return f"With D = {max(curve):,} in place of {min(curve):,}, {label} finds each test event {amount}{doubt}."


def _against_exact(gap: verdicts.Gap) -> str:
    """A large gap with a wide interval is no tie in the everyday sense: the runs are too few to judge it."""
    if gap.tie and abs(gap.value) < _SLIGHT:
        return "ties with exact kernels"
    outcome = f"{'trails' if gap.value > 0 else 'beats'} exact kernels by {abs(gap.value):.2g} nats per event"
    return f"{outcome}, though these runs cannot tell that from chance" if gap.tie else outcome


def _claims(design: Design, label: str, curve: _Curve, limit: list[Run] | None) -> Iterator[Claim]:
    studies = paper.studies_for(design.events).values()
    wanted = max(s.best_features for s in studies)
    printed = "; ".join(f"{s.best_features} on {s.label}" for s in studies)
    fewest = min(curve)
    middle = min(curve, key=lambda count: abs(math.log(count / wanted)))
    most = max(curve)
    if wanted / 2 <= middle <= wanted * 2:
        if fewest <= middle / 2:
            gap = verdicts.score_gap(curve[fewest], curve[middle])
            here = f"D = {fewest} minus D = {middle}: {gap.text()}"
            yield Claim(f"{label}: very few features score worse", verdicts.is_positive(gap), here, "Clearly worse")
        if most >= middle * 2:
            gap = verdicts.score_gap(curve[most], curve[middle])
            yield Claim(
                f"{label}: a moderate D scores better than a very large one",
                verdicts.is_positive(gap),
                f"D = {most:,} minus D = {middle}: {gap.text()}",
                f"Best D: {printed}",
            )
    if limit:
        gap = verdicts.score_gap(limit, curve[_best(curve)])
        yield Claim(
            f"{label}: a tuned D beats the exact Gaussian kernel",
            verdicts.is_positive(gap),
            f"Exact minus D = {_best(curve):,}: {gap.text()}",
            "Inferred from its curves",
        )


FEATURES = Experiment(
    "features",
    "Number of features",
    "Fits RFF-GD, corrected and as published, with few to many random features, and exact kernels as the limit.",
    3,
    _trials,
    lambda design: partial(perform, design.events),
    _conclude,
)
