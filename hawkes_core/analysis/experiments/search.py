"""A search over RFF-GD's four settings. The winner is chosen on the validation events alone."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import qmc

from hawkes_core.analysis.experiments import paper, verdicts
from hawkes_core.analysis.experiments.result import SEARCHED, Design, Experiment, Findings
from hawkes_core.analysis.experiments.runs import Run, Trial, over_seeds, perform
from hawkes_core.analysis.experiments.verdicts import Claim, Verdict
from hawkes_core.estimators import FitSettings
from hawkes_core.text import counted

CANDIDATES = 12
RANGES = {
    "features": (10, 1000),
    "learning_rate": (0.003, 0.3),
    "batch_size": (32, 512),
    "softplus_scale": (0.001, 0.1),
}
"""The paper's, but for the learning rate. Ours is a step in logarithms, and below this range nothing would move."""
START = "Starting settings"


def candidates(design: Design) -> dict[str, FitSettings]:
    """The settings in use, the paper's choice, and a Latin hypercube that covers each range evenly in logarithms."""
    found = {START: design.settings}
    for study in paper.studies_for(design.events).values():
        chosen: dict[str, Any] = study.winner | {"learning_rate": None}
        found[_paper_name(study)] = replace(design.settings, **chosen)
    low, high = np.log(list(RANGES.values())).T
    draws = qmc.LatinHypercube(len(RANGES), seed=design.settings.seed).random(design.candidates)
    for number, (count, rate, batch, scale) in enumerate(np.exp(low + draws * (high - low)), 1):
        found[f"Draw {number}"] = replace(
            design.settings,
            features=2 * round(count / 2),
            learning_rate=float(f"{rate:.2g}"),
            batch_size=round(batch),
            softplus_scale=float(f"{scale:.2g}"),
        )
    return found


def describe(settings: FitSettings) -> str:
    rate, batch = (f"{v:g}" if v else "automatic" for v in (settings.learning_rate, settings.batch_size))
    return (
        f"D = {settings.features}, learning rate {rate}, batch size {batch}, softplus scale {settings.softplus_scale:g}"
    )


def adopted(settings: FitSettings, winner: FitSettings) -> FitSettings:
    """``settings`` with the four that the search varies taken from ``winner``."""
    return replace(settings, **{name: getattr(winner, name) for name in SEARCHED})


def adoption_flags(winner: FitSettings) -> str:
    return " ".join(f"--{name.replace('_', '-')} {value}" for name in SEARCHED if (value := getattr(winner, name)))


def _paper_name(study: paper.PaperDataSet) -> str:
    return f"Paper's choice for {study.label}"


def _trials(design: Design) -> list[Trial]:
    return over_seeds(
        [Trial(name, "rff-gd", settings) for name, settings in candidates(design).items()], design.repeats
    )


def _conclude(design: Design, runs: Sequence[Run]) -> Findings:
    tried = candidates(design)
    groups = {name: found for (name, _), found in verdicts.grouped(runs).items()}
    ranked = sorted(groups, key=lambda name: verdicts.mean(groups[name], "validation_nll"))
    best = ranked[0]
    rows = []
    behind = {name: verdicts.score_gap(groups[name], groups[best], "validation") for name in ranked[1:]}
    for name in ranked:
        row = {"candidate": name, "winner": name == best} | {key: getattr(tried[name], key) for key in SEARCHED}
        rows.append(row | verdicts.summary(groups[name]) | (behind[name].columns() if name in behind else {}))
    sentences = [f"{'The starting settings do' if best == START else f'{best} does'} best on validation"]
    sentences[0] += f": {describe(tried[best])}."
    if ties := sum(gap.tie for gap in behind.values()):
        sentences.append(f"It ties there with {counted(ties, 'other')}, out of {len(ranked)} candidates.")
    if START in behind:
        gap = verdicts.score_gap(groups[START], groups[best])
        outcome = "ties with" if gap.tie else "beats" if gap.value > 0 else "loses to"
        size = "" if gap.tie else f" by {abs(gap.value):.2g} nats per event"
        sentences.append(f"On the test events it {outcome} the starting settings{size}.")
    claims = []
    printed = []
    for study in paper.studies_for(design.events).values():
        name = _paper_name(study)
        printed.append({"data": study.label} | study.winner)
        if name in groups and behind:
            lag = behind.get(name) or behind[ranked[1]]
            verdict: Verdict = "tie" if lag.tie else "holds" if name == best else "does not hold"
            claims.append(
                Claim(
                    f"The paper's D, batch size and softplus scale for {study.label} are the best",
                    verdict,
                    f"Ranked {ranked.index(name) + 1} of {len(ranked)} on validation, "
                    f"{'ahead of the next' if name == best else 'behind the winner'} by {lag.text()}",
                    "D = {features}, batch size {batch_size}, softplus scale {softplus_scale}".format(**study.winner),
                )
            )
    notes = (
        "The winner has the lowest mean validation NLL. Test scores play no part in the choice, and picking by them "
        "would spoil them. A gap is a validation NLL minus the winner's, with a 95% interval; being the best of "
        "several flatters the winner there.",
        "Our learning rate is a step in the logarithm of a parameter, so Ilhan and Kozat's values (0.0001 to 0.1) do "
        "not carry over. It is searched from {:g} to {:g}, and their choice is tried with our automatic rate. The "
        "other three ranges are theirs.".format(*RANGES["learning_rate"]),
        paper.likeness(design.events),
    )
    tables = {"scores": pd.DataFrame(rows).astype({"batch_size": "Int64"}), "paper": pd.DataFrame(printed)}
    return Findings(" ".join(sentences), tables, claims, notes, tried[best])


SEARCH = Experiment(
    "search",
    "Search for settings",
    "Tries RFF-GD with many values of D, learning rate, batch size and softplus scale, and chooses on validation.",
    3,
    _trials,
    lambda design: partial(perform, design.events),
    _conclude,
    judges_paper=False,
)
