"""The answer before the detail: how much is triggered, how soon and how far, and how sure that is.

The Answer page and the top of the report both show it. It decides nothing itself: the leading fit, the shares and the
sentences are those of ``ExcitationSummary``. All text is plain.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from hawkes_core.analysis.comparison.labels import TRUTH, method_label
from hawkes_core.analysis.comparison.verdict import NOT_RANKED, verdict
from hawkes_core.analysis.declustering.origins import decluster
from hawkes_core.analysis.excitation.headline import about_the_test
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.analysis.residuals.diagnosis import Diagnosis
from hawkes_core.analysis.residuals.verdict import about_uses
from hawkes_core.analysis.shares.reach import Reach
from hawkes_core.events import Catalogue
from hawkes_core.text import percent

HOW_SURE_HEADING = "How sure is that?"
ORIGINS = ("Other events", "Probably prompt offspring")
"""What the map's two colours stand for."""
_MORE_LIKELY_THAN_NOT = 0.5


class Figure(NamedTuple):
    """A number to show large, between its question and a few words on its meaning."""

    question: str
    value: str
    meaning: str


class Ground(NamedTuple):
    """One reason to trust the answer, or to doubt it."""

    title: str
    text: str
    is_doubt: bool = False


@dataclass(frozen=True, eq=False)
class Answer:
    """``summary`` has its evidence and a leading fit. ``board`` is the leaderboard of the same fits."""

    summary: ExcitationSummary
    board: pd.DataFrame

    @property
    def method(self) -> str:
        assert self.summary.lead is not None
        return self.summary.lead

    @property
    def shows_triggering(self) -> bool:
        assert self.summary.evidence is not None
        return self.summary.evidence.shows_triggering(self.method)

    @property
    def sentence(self) -> str:
        return self.summary.headline(self.method)[0]

    @property
    def explanation(self) -> list[str]:
        """The rest of the headline. What it says of the near-repeat test is among the grounds."""
        test = self._test().text
        return [sentence for sentence in self.summary.headline(self.method)[1:] if sentence != test]

    @property
    def basis(self) -> str:
        n_events = len(self.summary.catalogue)
        n_fitted = len(self.summary.span)
        events = f"all {n_events:,}" if n_fitted == n_events else f"{n_fitted:,} of the {n_events:,}"
        return f"According to {method_label(self.method)}. The numbers are for the fitted events, which are {events}."

    def figures(self) -> list[Figure]:
        """None without triggering, since a large number would pass for a finding."""
        if not self.shows_triggering:
            return []
        shares = self.summary.shares[self.method]
        interval = f"95% interval {percent(shares.low)} to {percent(shares.high)}"
        how_much = Figure("How much is triggered?", percent(shares.prompt), interval)
        reach = self.summary.reach(self.method)
        figures = [how_much, _how_soon(reach), _how_far(reach)]
        truth = self.summary.shares.get(TRUTH)
        if truth is None or truth.prompt == 0:
            return figures
        true_reach = self.summary.reach(TRUTH)
        true_values = [percent(truth.prompt), _how_soon(true_reach).value, _how_far(true_reach).value]
        return [
            figure._replace(meaning=f"{figure.meaning}. Truth: {value}")
            for figure, value in zip(figures, true_values, strict=True)
        ]

    def grounds(self, diagnosis: Diagnosis | None) -> list[Ground]:
        """``diagnosis`` is the leading fit's, where there is one."""
        grounds = [self._test(), self._other_methods(), self._score()]
        return grounds if diagnosis is None else grounds + _of_diagnosis(diagnosis)

    def mapped_events(self) -> Catalogue:
        """The events with ``ORIGINS`` for their types. Without triggering they keep their own."""
        events = self.summary.catalogue
        if not self.shows_triggering:
            return events
        within = self.summary.shares[self.method].within
        origins = decluster(self.summary.fits[self.method], within=within)
        is_offspring = origins.prompt_probability > _MORE_LIKELY_THAN_NOT
        return replace(events, types=is_offspring.astype(np.int64), type_names=ORIGINS)

    def _test(self) -> Ground:
        evidence = self.summary.evidence
        assert evidence is not None
        table = evidence.near_repeats
        has_a_result = table is not None and table.testable
        test_finds_triggering = has_a_result and not evidence.test_finds_nothing
        fit_finds_triggering = self.summary.shares[self.method].low > 0
        agrees = has_a_result and test_finds_triggering == fit_finds_triggering
        return Ground("Without a model", about_the_test(evidence, self.method), is_doubt=not agrees)

    def _other_methods(self) -> Ground:
        title = "Other methods"
        if disagreement := self.summary.disagreement():
            return Ground(title, disagreement, is_doubt=True)
        prompt = [shares.prompt for method, shares in self.summary.shares.items() if method != TRUTH]
        if len(prompt) == 1:
            return Ground(title, "No other method with triggering was fitted, so none can confirm this.", is_doubt=True)
        lowest = percent(min(prompt))
        highest = percent(max(prompt))
        spread = lowest if lowest == highest else f"{lowest} to {highest}"
        text = f"The {len(prompt)} methods give {spread}, and their intervals overlap."
        others = [method for method in self.summary.methods if method != self.method]
        if warned := [method for method in others if self.summary.fits[method].warnings]:
            text += f" {len(warned)} of them {'has' if len(warned) == 1 else 'have'} warnings."
        return Ground(title, text)

    def _score(self) -> Ground:
        title = "On unseen events"
        test = self.summary.fits[self.method].split.test
        if test is None:
            return Ground(title, NOT_RANKED, is_doubt=True)
        fitted = self.board.drop(index=TRUTH, errors="ignore")
        as_good_as_the_best = fitted.index[(fitted["gap"] == 0) | fitted["tie"].astype(bool)]
        background_does_as_well = not set(as_good_as_the_best) <= set(self.summary.methods)
        is_doubt = self.shows_triggering and background_does_as_well
        return Ground(title, verdict(self.board, len(test))[0], is_doubt)


def about_the_map(mapped_events: Catalogue) -> str:
    """For ``Answer.mapped_events``, where they show triggering."""
    n_offspring = np.count_nonzero(mapped_events.types)
    if n_offspring == 0:
        return "The triggering is spread thinly: no single event is more likely a prompt offspring than not."
    return f"{n_offspring:,} of {len(mapped_events):,} are probably prompt offspring. Close dots hide each other."


def why_no_answer(summary: ExcitationSummary) -> str | None:
    """None where there is a leading fit."""
    if not summary.methods:
        return "No method with triggering was fitted, so nothing can be said about what follows what."
    if summary.lead is None:
        return "The fits with triggering were stopped before the end, so no findings are drawn from them."
    return None


def _of_diagnosis(diagnosis: Diagnosis) -> list[Ground]:
    """Where the share passes and another use does not, each has its own line, so that no caution gets a tick."""
    title = "Diagnostics"
    checked = diagnosis.verdict
    uses = diagnosis.uses
    if checked.level == "unknown" or uses.share.grade != "usable":
        return [Ground(title, checked.headline, is_doubt=True)]
    if in_doubt := [use for use in uses if use.is_in_doubt]:
        passed = [use for use in uses if not use.is_in_doubt]
        return [Ground(title, about_uses(passed)), Ground("Other uses", about_uses(in_doubt), is_doubt=True)]
    return [Ground(title, checked.headline)]


def _how_soon(reach: Reach) -> Figure:
    if reach.delay_is_resolved:
        return Figure("How soon?", reach.delay, "Half come within this time")
    return Figure("How soon?", f"{reach.delay} or less", "For half or more. The times show nothing finer")


def _how_far(reach: Reach) -> Figure:
    if reach.distance is not None:
        return Figure("How far?", reach.distance, "Half fall within this distance")
    return Figure("How far?", "Same place", "For half, or too near it for these places to tell")
