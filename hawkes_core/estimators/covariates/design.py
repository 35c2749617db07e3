"""The covariates of a fit as one matrix, and the checks that their effects can be estimated at all."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.estimators.covariates.columns import Covariate, find_covariate
from hawkes_core.events import Catalogue
from hawkes_core.events.regions.areas import NO_AREA, Areas
from hawkes_core.text import counted, listed

_COLLINEAR = 1e-3
"""In standard deviations. Covariates with a mix that varies less than this differ only by rounding."""
_INVOLVED = 0.01
"""A covariate with less weight than this in such a mix is not named as part of it."""


@dataclass(frozen=True, eq=False)
class Design:
    areas: Areas
    covariates: tuple[Covariate, ...]
    matrix: Floats
    """[area, coefficient]: a 1 for the intercept, then each covariate with a mean of 0 and a deviation of 1."""
    deviations: Floats
    """[covariate]: the standard deviations by which they were divided."""
    area_of_event: Ints
    """[fitted event]"""

    @classmethod
    def of(cls, fitted: Catalogue, names: tuple[str, ...]) -> "Design":
        areas = fitted.covariate_areas
        if areas is None:
            raise HawkesError(
                f"The covariate '{names[0]}' needs a layer of areas to take its values from. Give one (--covariates)."
            )
        covariates = tuple(find_covariate(areas, name) for name in names)
        values = np.column_stack([covariate.values for covariate in covariates])
        deviations = values.std(axis=0)
        matrix = np.column_stack([np.ones(len(areas)), (values - values.mean(axis=0)) / deviations])
        design = cls(areas, covariates, matrix, deviations, areas.locate(fitted.x, fitted.y))
        design._refuse_collinearity()
        design._refuse_separation()
        return design

    def _refuse_collinearity(self) -> None:
        scaled = self.matrix[:, 1:]
        variances, mixes = np.linalg.eigh(scaled.T @ scaled / len(scaled))
        if variances[0] < _COLLINEAR**2:
            raise HawkesError(
                f"{self._involved(mixes[:, 0])} are collinear: across the {counted(len(self.areas), 'area')}, one "
                "follows from the rest, so their effects cannot be told apart. Leave one out."
            )

    def _refuse_separation(self) -> None:
        """If some mix of the covariates is at its extreme wherever there are events, the best effect is infinite."""
        has_events = self.areas.totals(self.area_of_event)[:NO_AREA] > 0
        if not has_events.any():
            raise HawkesError(
                f"None of the events to be fitted lies in an area of {self.areas.name}. Check that the layer covers "
                "the same place as the events."
            )
        occupied = self.matrix[has_events]
        if np.linalg.matrix_rank(occupied) == self.matrix.shape[1]:
            return
        # Among the mixes that are 0 in the occupied areas and from 0 to 1 in the empty ones, find the largest sum.
        empty = self.matrix[~has_events]
        search = linprog(
            -empty.sum(axis=0),
            A_ub=np.vstack([-empty, empty]),
            b_ub=np.r_[np.zeros(len(empty)), np.ones(len(empty))],
            A_eq=occupied,
            b_eq=np.zeros(len(occupied)),
            bounds=(None, None),
        )
        if search.x is not None and (empty @ search.x).sum() > 0.5:  # the sum is either 0 or at least 1
            raise HawkesError(
                f"All the events to be fitted lie in areas at one extreme of {self._involved(search.x[1:])}, so the "
                "rate ratio would be zero or infinite. This is called separation. Leave out the covariate, or cut "
                "the study region to where events can occur."
            )

    def _involved(self, mix: Floats) -> str:
        counts = np.abs(mix) > _INVOLVED * np.abs(mix).max()
        return listed(f"'{covariate.name}'" for covariate, named in zip(self.covariates, counts, strict=True) if named)
