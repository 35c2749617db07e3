"""The content of the excitation section: whose findings lead, which pair is featured, and the numbers to show."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

from hawkes_core.analysis import findings, quantities
from hawkes_core.analysis.comparison.labels import TRUTH, list_methods
from hawkes_core.analysis.comparison.ranking import leading, ranked
from hawkes_core.analysis.excitation.background import about_aftermath, about_background, weekly_rhythm
from hawkes_core.analysis.excitation.disagreement import disagreement
from hawkes_core.analysis.excitation.evidence import Evidence
from hawkes_core.analysis.excitation.headline import headline, rounded_background
from hawkes_core.analysis.excitation.pair_test import clear_pairs
from hawkes_core.analysis.excitation.wording import (
    BACKGROUND,
    PROMPT,
    TRIGGERING,
    UNSUPPORTED,
    Matrix,
)
from hawkes_core.analysis.shares.estimate import Shares
from hawkes_core.analysis.shares.offspring import prompt_interval, prompt_model
from hawkes_core.analysis.shares.reach import Reach, Reaches
from hawkes_core.analysis.uncertainty.interval import Interval, Intervals
from hawkes_core.arrays import Bools, Floats
from hawkes_core.estimators import FitResult
from hawkes_core.events.common_types import has_many_types
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.model.profiles import PairProfile, pair_profile
from hawkes_core.text import describe_duration, percent

Pair = tuple[int, int]
"""The types of the earlier event and of the following one."""


class ExcitationSummary:
    """One fit per method, all of one catalogue and split. Every dictionary here is by method, in ranked order.

    Without ``evidence``, which is slow to gather, there are no findings and nothing about prompt offspring.
    """

    def __init__(
        self,
        fits: Iterable[FitResult],
        truth: HawkesModel | None = None,
        intervals: Mapping[str, Intervals] | None = None,
        evidence: Evidence | None = None,
    ) -> None:
        self.fits = {fit.method: fit for fit in ranked(fits)}
        self.intervals = dict(intervals or {})
        self.models: dict[str, HawkesModel] = {} if truth is None else {TRUTH: truth}
        """The truth where it is known, and then the fits' models."""
        self.models |= {method: fit.model for method, fit in self.fits.items()}
        self.triggerings: dict[str, Triggering] = {
            method: model.triggering for method, model in self.models.items() if model.triggering is not None
        }
        first = next(iter(self.fits.values()))
        self.catalogue = first.catalogue
        self.span = first.split.fit
        self.source_counts = quantities.source_counts(self.catalogue, self.span)
        self.evidence = evidence
        known_shares = {} if evidence is None else evidence.shares
        self.shares: dict[str, Shares] = {
            method: known_shares[method] for method in self.triggerings if method in known_shares
        }
        self._prompt_models = {method: prompt_model(self.models[method], each) for method, each in self.shares.items()}
        self._matrices: dict[Matrix, dict[str, Floats]] = {}

    @property
    def methods(self) -> list[str]:
        """The fitted methods that have triggering."""
        return [method for method in self.fits if method in self.triggerings]

    @property
    def lead(self) -> str | None:
        """The method whose findings are told unless the user picks another. A stopped fit never leads."""
        fit = leading(self.fits.values())
        return None if fit is None else fit.method

    def headline(self, method: str) -> list[str]:
        """The sentences about the shares, the main one first. A stopped fit gives none."""
        if self.evidence is None or method not in self.shares:
            return []
        return headline(self.evidence, method, self.catalogue, self.about_aftermath(method))

    def about_aftermath(self, method: str) -> list[str]:
        return about_aftermath(self.models[method], self.catalogue, self.span)

    def findings(self, method: str) -> list[str]:
        """The headline, and then what the fit says about its prompt offspring, if the evidence shows any."""
        return [*self.headline(method), *self.about_offspring(method)]

    def about_offspring(self, method: str, *, pairs: bool = True) -> list[str]:
        """Pairs, magnitudes and chains. There is nothing to say unless the evidence shows triggering."""
        if not self.shows_triggering(method):
            return []
        sentences = []
        if self.catalogue.n_types > 1:  # with one type, the sentence about its only pair says this
            sentences.append(f"Prompt offspring of all types together: {self.reach(method).phrase}.")
        model = self.models[method]
        intervals = self.intervals.get(method)
        clear = self.clear(method, PROMPT) if pairs else np.zeros_like(self.triggerings[method].excitation, dtype=bool)
        return sentences + findings.findings(model, self.catalogue, self.span, self.shares[method], intervals, clear)

    def shows_triggering(self, method: str) -> bool:
        return self.evidence is not None and method in self.shares and self.evidence.shows_triggering(method)

    def clear(self, method: str, matrix: Matrix) -> Bools | None:
        """[source, target]: the pairs that can be told from zero. None where that is not known, or is no question.

        Among a few types, intervals decide. The pair test stands in for missing ones, and joins them among many types,
        where one interval in forty would miss zero by luck. It also joins those of a model that ignores a parent's
        type, which say the same of every pair.
        """
        if method == TRUTH or matrix == BACKGROUND or self.evidence is None or method not in self.shares:
            return None
        n_types = self.catalogue.n_types
        if matrix == PROMPT and not self.shows_triggering(method):
            return np.zeros((n_types, n_types), dtype=bool)
        clear = np.ones((n_types, n_types), dtype=bool)
        if method in self.intervals:
            clear = self._prompt_bounds(method).low > 0 if matrix == PROMPT else self.intervals[method].above_zero
        ignores_types = self.triggerings[method].classes.n_types == 1
        if n_types > 1 and (method not in self.intervals or has_many_types(self.catalogue) or ignores_types):
            tested = clear_pairs(self.fits[method], self.evidence.within)
            clear = clear & (tested.prompt if matrix == PROMPT else tested.total)
        return clear

    def is_all_grey(self, matrix: Matrix, methods: Iterable[str]) -> bool:
        """Whether the matrix would be a wall of many types with nothing in it, which a sentence says better."""
        if not has_many_types(self.catalogue):
            return False
        by_method = (self.clear(method, matrix) for method in methods)
        return all(clear is not None and not clear.any() for clear in by_method)

    def panels(self, method: str | None) -> list[str]:
        """The models whose matrices are shown at first: all, or with many types this method's and the truth's."""
        if method is None or not has_many_types(self.catalogue):
            return list(self.models)
        return [name for name in self.models if name in (TRUTH, method)]

    def reach(self, method: str) -> Reach:
        """How soon and how far a method's prompt offspring come, all types together. It must have some."""
        fitted = self.catalogue.select(self.span.events)
        return Reaches(self.models[method], fitted, self.shares[method]).of_all()

    def about_background(self, method: str) -> list[str]:
        return about_background(self.models[method], self.catalogue, self.span)

    def disagreement(self) -> str | None:
        return None if self.evidence is None else disagreement(self.fits, self.evidence)

    def stopped_warning(self) -> str | None:
        stopped = [method for method in self.methods if self.fits[method].stopped]
        if not stopped:
            return None
        return (
            f"Stopped before the end: {list_methods(stopped)}. Such numbers may be little more than starting guesses, "
            "so fit again before relying on them."
        )

    def share_table(self, name: Callable[[str], str]) -> list[list[str]]:
        """A header and a row of text for each method, which ``name`` gives its name."""
        rows = [["Method", f"Prompt, within {self._limit()}", "95% interval", "Slow swells", "Background"]]
        for method, each in self.shares.items():
            interval = "" if method == TRUTH else f"{percent(each.low)} to {percent(each.high)}"
            background = percent(rounded_background(each))
            rows.append([name(method), percent(each.prompt), interval, percent(each.slow), background])
        return rows

    def values(self, matrix: Matrix) -> dict[str, Floats]:
        """[source, target], for each model that has such a matrix."""
        if matrix not in self._matrices:
            by_method = {method: self._values_of(method, matrix) for method in self.models}
            self._matrices[matrix] = {method: values for method, values in by_method.items() if values is not None}
        return self._matrices[matrix]

    def finest(self, method: str, matrix: Matrix) -> float:
        """The least delay or distance that the data can show. In ``values`` and ``bounds`` it means 'or less'."""
        if method == TRUTH:
            return -np.inf
        limits = self.fits[method].limits
        return {"delay": limits.min_delay, "distance": limits.min_distance}.get(matrix.measure, -np.inf)

    def writer(self, method: str, matrix: Matrix, write: Callable[[float], str]) -> Callable[[float], str]:
        """``write``, but with a sign before a value that is only an upper bound."""
        finest = self.finest(method, matrix)
        return lambda value: f"≤{write(value)}" if value <= finest else write(value)

    def bounds(self, matrix: Matrix) -> dict[str, Interval]:
        """The matrix's intervals, for the methods that have some."""
        if matrix == PROMPT:
            return {method: self._prompt_bounds(method) for method in self.intervals if method in self.shares}
        return {
            method: self._resolved_bounds(method, matrix, intervals[matrix.quantity])
            for method, intervals in self.intervals.items()
            if matrix.quantity in intervals.quantities
        }

    def caption(self, matrix: Matrix) -> str:
        sentences = [matrix.caption]
        if matrix == PROMPT and self.evidence is not None:
            sentences.append(f"The time limit is {self._limit()}.")
        if matrix != BACKGROUND:
            sentences += self.doubts()
        return " ".join(sentences)

    def doubts(self) -> list[str]:
        """What must go with any picture of triggering."""
        return [UNSUPPORTED] if self.evidence is not None and self.evidence.test_finds_nothing else []

    def featured_pair(self, method: str) -> Pair | None:
        """The pair with the most offspring in all, or None if no pair has more than a trace."""
        has_some = quantities.has_offspring(self.models[method], self.source_counts)
        pairs = quantities.most_offspring_first(self.triggerings[method].excitation, self.source_counts, has_some)
        return pairs[0] if pairs else None

    def profiles(self, pair: Pair) -> dict[str, PairProfile]:
        """A pair's kernels, for the models that give it more than a trace of offspring."""
        return {
            method: pair_profile(triggering, *pair)
            for method, triggering in self.triggerings.items()
            if quantities.has_offspring(self.models[method], self.source_counts)[pair]
        }

    def magnitude_curves(self) -> dict[str, pd.Series]:
        """Prompt offspring by magnitude, for the models that use magnitudes and have some."""
        return {
            method: quantities.offspring_by_magnitude(model.triggering)
            for method, model in self._prompt_models.items()
            if model.triggering is not None
            and model.triggering.uses_magnitudes
            and quantities.has_offspring(model, self.source_counts).any()
        }

    def rhythm(self, method: str) -> Floats | None:
        """[hour from Monday 00:00, type], where the background follows the clock."""
        return weekly_rhythm(self.models[method], self.catalogue)

    def _limit(self) -> str:
        assert self.evidence is not None
        return describe_duration(self.evidence.within, self.catalogue.origin is not None)

    def _prompt_bounds(self, method: str) -> Interval:
        """Where the evidence shows no triggering at all, no single pair is told from zero."""
        assert self.evidence is not None
        bounds = prompt_interval(self.values(PROMPT)[method], self.intervals[method]["excitation"], self.shares[method])
        return bounds if self.evidence.shows_triggering(method) else bounds._replace(low=np.zeros_like(bounds.low))

    def _values_of(self, method: str, matrix: Matrix) -> Floats | None:
        model = self.models[method]
        if matrix == PROMPT:
            return self._prompt_models[method].excitation if method in self._prompt_models else None
        if matrix == BACKGROUND:
            return model.background.excitation
        if matrix == TRIGGERING or model.triggering is None:
            return model.excitation
        return self._resolved(method, matrix, quantities.pair_matrix(model, self.source_counts, matrix.quantity))

    def _resolved(self, method: str, matrix: Matrix, values: Floats) -> Floats:
        """A kernel on its lower limit has a median that is finer than the times or the places can show."""
        return np.maximum(values, self.finest(method, matrix))

    def _resolved_bounds(self, method: str, matrix: Matrix, bounds: Interval) -> Interval:
        estimate, low, high = (self._resolved(method, matrix, part) for part in bounds[:3])
        return bounds._replace(estimate=estimate, low=low, high=high)
