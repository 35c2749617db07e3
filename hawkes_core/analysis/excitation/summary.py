"""The content of the excitation section: whose findings lead, which pair is featured, and the numbers to show."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from hawkes_core.analysis import findings, quantities
from hawkes_core.analysis.comparison.labels import TRUTH, list_methods
from hawkes_core.analysis.comparison.ranking import ranked
from hawkes_core.analysis.excitation.wording import ABOUT_BRACKETS, BACKGROUND, TRIGGERING, Matrix
from hawkes_core.analysis.uncertainty.interval import Interval, Intervals
from hawkes_core.arrays import Floats
from hawkes_core.estimators import FitResult
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.model.profiles import PairProfile, pair_profile

Pair = tuple[int, int]
"""The types of the earlier event and of the following one."""


class ExcitationSummary:
    """One fit per method, all of one catalogue and split. Every dictionary here is by method, in ranked order."""

    def __init__(
        self,
        fits: Iterable[FitResult],
        truth: HawkesModel | None = None,
        intervals: Mapping[str, Intervals] | None = None,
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
        self._shares: dict[str, float] = {}
        self._matrices: dict[Matrix, dict[str, Floats]] = {}

    @property
    def methods(self) -> list[str]:
        """The fitted methods that have triggering."""
        return [method for method in self.fits if method in self.triggerings]

    @property
    def lead(self) -> str | None:
        """The method whose findings are told unless the user picks another. A stopped fit never leads."""
        return next((method for method in self.methods if not self.fits[method].stopped), None)

    def findings(self, method: str) -> list[str]:
        """The headline sentences, the main one first. A stopped fit gives none."""
        fit = self.fits[method]
        if fit.stopped:
            return []
        share = self.triggered_share(method)
        return findings.findings(fit.model, self.catalogue, self.span, share, self.intervals.get(method))

    def stopped_warning(self) -> str | None:
        stopped = [method for method in self.methods if self.fits[method].stopped]
        if not stopped:
            return None
        return (
            f"Stopped before the end: {list_methods(stopped)}. Such numbers may be little more than starting guesses, "
            "so fit again before relying on them."
        )

    def triggered_share(self, method: str) -> float:
        if method not in self._shares:
            self._shares[method] = quantities.triggered_share(self.models[method], self.catalogue, self.span)
        return self._shares[method]

    def values(self, matrix: Matrix) -> dict[str, Floats]:
        """[source, target], for each model that has such a matrix."""
        if matrix not in self._matrices:
            by_method = {method: self._values_of(model, matrix) for method, model in self.models.items()}
            self._matrices[matrix] = {method: values for method, values in by_method.items() if values is not None}
        return self._matrices[matrix]

    def bounds(self, matrix: Matrix) -> dict[str, Interval]:
        """The matrix's intervals, for the methods that have some."""
        return {
            method: intervals[matrix.quantity]
            for method, intervals in self.intervals.items()
            if matrix.quantity in intervals.quantities
        }

    def caption(self, matrix: Matrix) -> str:
        """For a picture of the matrix."""
        if matrix == TRIGGERING and self.intervals:
            return f"{matrix.caption} {ABOUT_BRACKETS}"
        return matrix.caption

    def featured_pair(self, method: str) -> Pair | None:
        """The pair with the most offspring in all, or None if no pair has more than a trace.

        The most offspring per event would favour a rare type, whose kernel is the least well known.
        """
        offspring = self.triggerings[method].excitation * self.source_counts[:, None]
        offspring[~quantities.has_offspring(self.models[method], self.source_counts)] = 0
        if not offspring.any():
            return None
        source, target = np.unravel_index(offspring.argmax(), offspring.shape)
        return int(source), int(target)

    def profiles(self, pair: Pair) -> dict[str, PairProfile]:
        """A pair's kernels, for the models that give it more than a trace of offspring."""
        return {
            method: pair_profile(triggering, *pair)
            for method, triggering in self.triggerings.items()
            if quantities.has_offspring(self.models[method], self.source_counts)[pair]
        }

    def magnitude_curves(self) -> dict[str, pd.Series]:
        """Direct offspring by magnitude, for the models that use magnitudes."""
        return {
            method: quantities.offspring_by_magnitude(triggering)
            for method, triggering in self.triggerings.items()
            if triggering.uses_magnitudes
        }

    def rhythms(self) -> dict[str, Floats]:
        """[hour from Monday 00:00, type], for the models whose background follows the clock."""
        by_method = {method: findings.weekly_rhythm(model, self.catalogue) for method, model in self.models.items()}
        return {method: factors for method, factors in by_method.items() if factors is not None}

    def _values_of(self, model: HawkesModel, matrix: Matrix) -> Floats | None:
        if matrix == BACKGROUND:
            return model.background.excitation
        if matrix == TRIGGERING or model.triggering is None:
            return model.excitation
        return quantities.pair_matrix(model, self.source_counts, matrix.quantity)
