"""The kind of mini-batch that needs the fewest sources, which is what a step's time goes by.

Narrow kernels reach little of the window, so patches over the whole fit span are quickest. A wide triggering kernel
reaches every patch from everywhere, and calls for shorter periods. If the background's is wide too, runs are quickest,
since they need only the recent events and the thinned anchors.
"""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from hawkes_core.estimators.paper.batches.patches import Patch, patches
from hawkes_core.estimators.paper.batches.runs import runs
from hawkes_core.estimators.paper.batches.thinning import thinned
from hawkes_core.estimators.paper.likelihood import Likelihood
from hawkes_core.estimators.paper.parameters import Parameters
from hawkes_core.events import Span

LARGE = 10_000
"""With fewer fitted events the paper's runs are quick enough, and are taken as they are."""
_PERIOD_RATIO = 4
"""Between the lengths of the periods that are tried. The best length is then within a factor of two of one of them."""
_STEPS_PER_PLAN = 75
"""The kernels change as training goes on. A plan visits every anchor, so it is made only this often."""
_TRIAL_BATCHES = 6
"""Enough to tell which kind is several times as quick. Where neither is, the choice hardly matters."""


class QuickestBatches:
    """Hands out batches without end. Each is to be evaluated with :attr:`likelihood` as it then stands."""

    def __init__(self, likelihood: Likelihood, size: int, rng: np.random.Generator) -> None:
        problem = likelihood.problem
        self.likelihood = likelihood
        self._with_all_anchors = likelihood
        self._rng = rng
        self._streams: list[Iterator[Span | Patch]] = [runs(problem, size, rng)]
        if len(problem.fit) >= LARGE:
            n_periods = 1
            while n_periods * _PERIOD_RATIO * size <= len(problem.fit):
                self._streams.append(patches(problem, size, n_periods, rng))
                n_periods *= _PERIOD_RATIO
        self._chosen = 0
        self._taken = 0

    def next(self, parameters: Parameters) -> Span | Patch:
        if len(self._streams) > 1 and self._taken % _STEPS_PER_PLAN == 0:
            self._plan(parameters)
        self._taken += 1
        return next(self._streams[self._chosen])

    def _plan(self, parameters: Parameters) -> None:
        """Thin the anchors for the present width, and count the sources of each kind's next few batches."""
        whole = self._with_all_anchors
        if whole.background.has_anchors:
            anchors = thinned(whole.background.sources.all, parameters.background_whiten, self._rng)
            self.likelihood = whole.with_anchors(anchors)
        counts = []
        for number, stream in enumerate(self._streams):
            trial = list(islice(stream, _TRIAL_BATCHES))
            self._streams[number] = chain(trial, stream)
            counts.append(sum(self.likelihood.count_sources(parameters, batch) for batch in trial))
        self._chosen = int(np.argmin(counts))
