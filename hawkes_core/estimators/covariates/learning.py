"""Learning the covariates' effects, by EM on a sketch of the whole model.

The E-step gives each event its probability of being background. The M-step regresses the sums of those probabilities
by area on the covariates. Where the covariates are the whole background, that is maximum likelihood.

Where the background also has hot spots, an event counts as background whether the covariates' map or a hot spot
explains it. Hot spots can imitate any covariate, so an effect *beside* them would be barely identified, and would
describe only the events that they leave over. The effect on the whole background means the same with them or without.
"""

import numpy as np

from hawkes_core.estimators.background.learning import Scope
from hawkes_core.estimators.background.shared import LearntCovariates
from hawkes_core.estimators.background.sketch import Sketch
from hawkes_core.estimators.covariates.design import Design
from hawkes_core.estimators.covariates.effect import Effect
from hawkes_core.estimators.covariates.regression import Regression
from hawkes_core.estimators.covariates.variance import Margins, margins
from hawkes_core.estimators.problem import Problem
from hawkes_core.events.regions.areas import NO_AREA
from hawkes_core.text import counted, percent, rounded

_SLOWEST_DELAY = 1 / 25
"""As a share of the fit span. With the factor in time known, the kernels may be slower than a first sketch's."""
_EM_STEPS = 8
"""Of the sketch, before each regression."""
_REANCHORING_ROUND = 3
"""By then the offspring are known well enough to be taken out of the hot spots."""
_MOST_ROUNDS = 40
_TOLERANCE = 0.005
"""The rounds end when no effect moves by more than about this many standard errors."""
_NOTABLE_GAP = 0.02
"""Less than this share of the window or of the events in no area is put down to slivers between outlines."""
_NOTABLE_WIDENING = 1.2


def learn_covariates(problem: Problem, scope: Scope) -> LearntCovariates:
    """``problem`` has its factor in time, but no covariates' map yet."""
    design = Design.of(problem.fitted, problem.settings.covariates)
    areas = design.areas
    scored = problem.scored
    area_of_scored = areas.locate(scored.x, scored.y)
    factor = problem.factor_at(scored.t, scored.types)

    # Begin as if every event were background.
    regression = Regression.fit(design, areas.totals(design.area_of_event))
    sketch = Sketch.begin(problem, triggering=scope.triggering, slowest=_SLOWEST_DELAY)
    for round_number in range(_MOST_ROUNDS):
        sketch = sketch.with_base(regression.covariate_map().relative[area_of_scored])
        if round_number == _REANCHORING_ROUND and scope.triggering:
            sketch = sketch.reanchored(factor)
        sketch = sketch.improved(factor, _EM_STEPS)
        background = sketch.background_probabilities(factor)
        before = regression.coefficients
        regression = Regression.fit(design, areas.totals(design.area_of_event, background), before)
        # An effect per standard deviation has a standard error of about one over the root of the count.
        moved = np.abs(regression.coefficients - before)[1:].max() * np.sqrt(background.sum())
        if round_number > _REANCHORING_ROUND and moved < _TOLERANCE:
            break

    kernels = sketch.pruned().kernels
    by_kernel = kernels.responsibilities()[: len(background)] * (1 - background)[:, None]
    uncertainty = margins(regression, background, by_kernel)
    notes = (*_about_gaps(design), *_about_widening(uncertainty))
    return LearntCovariates(regression.covariate_map(), _effects(regression, uncertainty), notes)


def _effects(regression: Regression, uncertainty: Margins) -> dict[str, Effect]:
    """In each covariate's own unit."""
    design = regression.design
    estimates = (regression.coefficients[1:] / design.deviations).tolist()
    half_widths = (uncertainty.reported / design.deviations).tolist()
    return {
        covariate.name: Effect(estimate, estimate - half_width, estimate + half_width, covariate.step)
        for covariate, estimate, half_width in zip(design.covariates, estimates, half_widths, strict=True)
    }


def _about_gaps(design: Design) -> list[str]:
    areas = design.areas
    share_of_window = areas.zone_sizes[NO_AREA] / areas.window.area
    n_events = int((design.area_of_event == NO_AREA).sum())
    if max(share_of_window, n_events / len(design.area_of_event)) < _NOTABLE_GAP:
        return []
    return [
        f"{percent(share_of_window)} of the study region, with {counted(n_events, 'fitted event')}, lies in no area "
        f"of {areas.name}. That ground has a background rate of its own, and tells nothing about the covariates. If "
        "it should not be studied, give a region that the areas fill."
    ]


def _about_widening(uncertainty: Margins) -> list[str]:
    widening = float((uncertainty.reported / uncertainty.by_chance).max())
    if widening < _NOTABLE_WIDENING:
        return []
    return [
        f"The areas differ by more than the covariates and chance explain, so the covariates' intervals were made up "
        f"to {rounded(widening)} times as wide. They are still too narrow if neighbouring areas differ in the same way."
    ]
