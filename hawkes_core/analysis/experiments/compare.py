"""RFF-GD against EM and stochastic declustering on one catalogue."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from hawkes_core.analysis.experiments import paper, verdicts
from hawkes_core.analysis.experiments.result import Design, Experiment, Findings
from hawkes_core.analysis.experiments.runs import Run, Trial, over_seeds, perform
from hawkes_core.analysis.experiments.verdicts import Claim, Gap
from hawkes_core.estimators import METHODS

_OURS = "rff-gd"
_RIVALS = {"em": "EM", "sd": "declustering"}


def _trials(design: Design) -> list[Trial]:
    return over_seeds([Trial(None, method, design.settings) for method in (_OURS, *_RIVALS)], design.repeats)


def _conclude(design: Design, runs: Sequence[Run]) -> Findings:
    groups = {method: found for (_, method), found in verdicts.grouped(runs).items()}
    studies = paper.studies_for(design.events)
    rivals = [m for m in _RIVALS if m in groups and _OURS in groups]
    test = {rival: verdicts.score_gap(groups[rival], groups[_OURS]) for rival in rivals}
    aic = {rival: verdicts.aic_gap(groups[rival], groups[_OURS]) for rival in rivals}
    rows = []
    for method in [method for method in (_OURS, *_RIVALS) if method in groups]:
        row = {"method": method} | verdicts.summary(groups[method])
        if method in test:
            row |= test[method].columns()
            row |= {f"paper_{name}_gap": _paper_gap(study, method, "test_nll") for name, study in studies.items()}
        rows.append(row)
    claims = [
        Claim(
            f"RFF-GD has a better {title} than {_RIVALS[rival]}",
            verdicts.is_positive(gap),
            f"{METHODS[rival].label} minus RFF-GD: {gap.text(decimals)}",
            "; ".join(f"{_paper_gap(s, rival, measure):+,.{min(decimals, 2)}f} on {s.label}" for s in studies.values()),
        )
        for title, measure, found, decimals in (("test score", "test_nll", test, 3), ("AIC", "aic", aic, 0))
        for rival, gap in found.items()
    ]
    printed = [
        {"data": study.label, "method": method} | scores._asdict()
        for study in studies.values()
        for method, scores in study.scores.items()
    ]
    notes = (
        "A gap is a method's test NLL minus RFF-GD's, so above zero RFF-GD is better. Its 95% interval allows for "
        "chance in the test events and in the seeds. One that includes zero is a tie.",
        "EM and declustering draw no random numbers, so each is fitted once and has no spread over seeds. That does "
        "not make their scores certain: see the gaps' intervals.",
        "Training scores and AIC come from the fitted events, and AIC does not count the events that a background is "
        "built on as parameters. Go by the test score.",
        paper.likeness(design.events),
        paper.SCALING,
    )
    return Findings(_finding(test), {"scores": pd.DataFrame(rows), "paper": pd.DataFrame(printed)}, claims, notes)


def _paper_gap(study: paper.PaperDataSet, method: str, measure: str) -> float:
    return float(round(getattr(study.scores[method], measure) - getattr(study.scores[_OURS], measure), 2))


def _finding(gaps: dict[str, Gap]) -> str:
    if not gaps:
        return "There is nothing to compare: that takes a finished fit of RFF-GD and one of another method."
    parts = [
        f"ties with {_RIVALS[rival]}"
        if gap.tie
        else f"{'beats' if gap.value > 0 else 'loses to'} {_RIVALS[rival]} by {abs(gap.value):.2g} nats per event"
        for rival, gap in gaps.items()
    ]
    return f"On the test events RFF-GD {' and '.join(parts)}."


COMPARE = Experiment(
    "compare",
    "Three methods",
    "Fits RFF-GD, EM and stochastic declustering to the same events, and compares them on later ones.",
    10,
    _trials,
    lambda design: partial(perform, design.events),
    _conclude,
)
