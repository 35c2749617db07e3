"""Many continuations of a process, reduced to counts and to maps with little Monte Carlo noise.

The events to come form independent families. Each is founded by a background event or by a direct offspring of
the history, and the founders are a Poisson process. Two things follow:

- The background's families and the history's can be simulated apart, each as often as it needs, and added.
- The number of families that reach a cell is Poisson, so the chance of at least one event there is exactly
  ``1 - exp(-families)``. The same formula with the expected count would overstate it, as events come in bunches.
  The chance of an event above a magnitude follows in the same way, from the families that reach that magnitude.

:mod:`.parts` simulates them apart, and :mod:`.tally` adds up the runs. Where triggering depends on a parent's context,
families are only nearly independent. :mod:`.whole_runs` then simulates them together, and the formula for the chances
is an approximation.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.outset import Outset
from hawkes_core.analysis.forecast.sample import Sample
from hawkes_core.arrays import Floats, Ints

_FEWEST_RUNS = 100
_MIXED_RUNS = 4000
_MIXED_MEANS = 200
"""Chances under an uncertain rate are averaged over that many runs, at this many means, and interpolated."""

Report = Callable[[float], object]


class Effort(NamedTuple):
    """Simulate until there are ``runs`` and ``events``, within the two upper limits."""

    runs: int = 4000
    events: int = 250_000
    most_runs: int = 100_000
    most_events: int = 2_000_000
    cap: int | None = None
    """Events in one run. By default 50 times its expected founders, from 20,000 to 200,000."""

    def runs_wanted(self, run_size: float) -> int:
        """Given the mean number of events in a run."""
        run_size = max(run_size, 1e-9)
        enough = max(self.runs, self.events / run_size)
        affordable = max(self.most_events / run_size, _FEWEST_RUNS)
        return int(min(enough, self.most_runs, affordable))


@dataclass(frozen=True, eq=False)
class Continuations:
    """The last layer of each ``[layer]`` axis is all types together; the others are the types."""

    counts: Ints
    """[run, layer]"""
    so_far: Ints
    """[run, step]: events of all types by the end of each of ``STEPS`` equal parts of the horizon."""
    capped_share: float
    """Of the runs that met the limit on events and ended early, so that their counts are lower bounds."""
    expected: Floats
    """[layer, cell]: the mean number of events."""
    families: Floats
    """[layer, cell]: the mean number of families with an event there. NaN where the simulator gives no chances."""
    above: Floats | None = None
    """[2, threshold of the magnitude law]: the mean number of events that large, and of families with one."""
    sample: Sample | None = None
    """The events themselves, where the simulator keeps them."""

    def __add__(self, other: "Continuations") -> "Continuations":
        """Both at once. They must be independent, apart from a factor on the rate that each run shares."""
        n = min(len(self.counts), len(other.counts))
        sample = None
        if self.sample is not None and other.sample is not None:
            sample = Sample.joined([part.take(part.run < n) for part in (self.sample, other.sample)])
        return Continuations(
            self.counts[:n] + other.counts[:n],
            self.so_far[:n] + other.so_far[:n],
            1 - (1 - self.capped_share) * (1 - other.capped_share),
            self.expected + other.expected,
            self.families + other.families,
            None if self.above is None or other.above is None else self.above + other.above,
            sample,
        )

    @property
    def open_ended(self) -> bool:
        """So many runs were capped that the top of a 95% interval is unknown."""
        return self.capped_share > 0.025

    @property
    def probability(self) -> Floats:
        """[layer, cell]: the chance of at least one event."""
        return -np.expm1(-self.families)


def interval(counts: Ints, level: float = 0.95) -> tuple[Ints, Ints]:
    """Whole numbers along the first axis, with at most half of the remaining share strictly beyond each."""
    tail = (1 - level) / 2
    low = np.quantile(counts, tail, 0, method="lower")
    high = np.quantile(counts, 1 - tail, 0, method="higher")
    return low.astype(np.int64), high.astype(np.int64)


def equivalent_families(means: Floats, rates: Floats) -> Floats:
    """The Poisson means that give the same chance of none as ``means`` do under an uncertain rate.

    ``rates`` [run] are draws of the rate, in any unit. With F for a rate over their mean, the chance of none is the
    mean of ``exp(-F * means)``.
    """
    if not (means.max(initial=0.0) > 0 and rates.mean() > 0):
        return means
    factors = rates[:_MIXED_RUNS] / rates[:_MIXED_RUNS].mean()
    tried = means.max() * np.geomspace(1e-8, 1, _MIXED_MEANS).clip(min=1e-6 / means.max())
    # The least factor is taken out of the mean, so that the exponentials cannot all underflow.
    least = factors.min()
    equivalent = [mean * least - np.log(np.exp(-mean * (factors - least)).mean()) for mean in tried]
    return means * np.interp(means, tried, np.array(equivalent) / tried)


@dataclass(frozen=True, eq=False)
class Simulator:
    """How the fitted model is to be continued from an outset to ``end``."""

    outset: Outset
    end: float
    grid: Grid
    effort: Effort
    keeps_events: bool = False
    gives_chances: bool = True
    """By cell and by magnitude. They need every family traced, which a backtest has no use for."""

    @property
    def start(self) -> float:
        return self.outset.start

    def background_surface(self) -> Floats:
        """[type, row, column]: the background events expected per unit of area."""
        background = self.outset.model.background
        exposure = background.exposure(np.array([self.start, self.end]))[0]
        return background.surface(self.grid.shape) * exposure[:, None, None]

    def per_cell(self, surface: Floats) -> Floats:
        """[layer, cell] counts from [type, row, column] densities."""
        by_type = surface.reshape(len(surface), -1) * self.grid.cell_areas
        return np.concatenate([by_type, by_type.sum(axis=0, keepdims=True)])
