"""A level for the background that follows the recent rate of events. It is not in the paper.

Time is cut into short bins. Within bin k, the level of type v is

    level_v(k) = constant + sum over memories m of (overall[m] * R(k, m) + own[m] * R_v(k, m))

``R`` is the recent rate of all types, and ``R_v`` that of type v, each relative to what a steady level would give:

    R   = (observed of all types + STEADY_EVENTS) / (expected of all types + STEADY_EVENTS)
    R_v = (observed of type v + GUESSED_EVENTS * guess_v) / (expected of type v + GUESSED_EVENTS)

``observed`` and ``expected`` are sums over the bins j < k, each weighted by ``exp(-(k - 1 - j) * bin width / memory)``.
Only earlier bins count, so the level goes on adapting through a test span without seeing ahead. Each event counts by
its probability of not being promptly triggered, so a burst of offspring does not lift the level.

"Promptly" means by the fast kernels of a rough model, the *weigher*. ``estimators/background`` fits that model and the
coefficients.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.model.time_factor import ROUNDING_NUDGE, LevelPath

if TYPE_CHECKING:
    from hawkes_core.model.process import HawkesModel

STEADY_EVENTS = 1.0
"""``R`` is given this many made-up events at the steady level, so that it starts at 1 and never reaches 0."""
GUESSED_EVENTS = 10.0
"""``R_v`` is given this many made-up events at a level guessed from ``R``, so that a rare type follows the others."""
PASSES = 3
"""An event's probability depends on the level at its time, and the level on earlier events' probabilities. The two are
worked out in turn this often, starting from a level of 1."""
MOST_BINS = 200_000
"""About a thousand fit spans, after which the level stays as it was. One mistyped time could otherwise fill memory."""


class Bins(NamedTuple):
    """The bins of the level, and the memories with which it looks back over them."""

    start: float
    width: float
    memories: Floats
    """From the shortest to the longest."""

    def edges_until(self, end: float) -> Floats:
        """The edges of the bins that are complete at ``end``."""
        complete = max(int(np.floor((end - self.start) / self.width + ROUNDING_NUDGE)), 0)
        return self.start + self.width * np.arange(min(complete, MOST_BINS) + 1)

    def path(self, values: Floats) -> LevelPath:
        return LevelPath(self.start, self.width, values)

    def recent_rates(self, observed: Floats, expected: Floats) -> Floats:
        """[bin, type, term]: 1, then ``R`` for each memory, then ``R_v`` for each memory.

        ``observed`` and ``expected`` are [complete bin, type]. The result has one more bin: the one under way.
        """
        fade = np.exp(-self.width / self.memories)
        recent_observed = _faded_sums(observed, fade)
        recent_expected = _faded_sums(expected, fade)
        all_observed = recent_observed.sum(axis=1, keepdims=True)
        all_expected = recent_expected.sum(axis=1, keepdims=True)
        overall = (all_observed + STEADY_EVENTS) / (all_expected + STEADY_EVENTS)

        def own_rate(guess: Floats) -> Floats:
            return (recent_observed + GUESSED_EVENTS * guess) / (recent_expected + GUESSED_EVENTS)

        # The guess for a type is the overall rate, times how the type has differed from it over the longest memory.
        lasting_ratio = (own_rate(overall) / overall)[..., -1:]
        own = own_rate(overall * lasting_ratio)
        constant = np.ones_like(own[..., :1])
        return np.concatenate([constant, np.broadcast_to(overall, own.shape), own], axis=2)


def _faded_sums(amounts: Floats, fade: Floats) -> Floats:
    """[bin, type, memory]: the sum of the earlier bins' ``amounts``, each times ``fade`` for every bin since."""
    sums = np.zeros((len(amounts) + 1, amounts.shape[1], len(fade)))
    sums[1:] = amounts[..., None]
    # Each pass doubles the number of earlier bins that a sum holds.
    held = 1
    while held < len(sums):
        sums[held:] += fade**held * sums[:-held]
        held *= 2
    return sums


def sum_by_step(step: Ints, types: Ints, weights: Floats, n_steps: int, n_types: int) -> Floats:
    """[step, type]: the sum of the events' weights."""
    cell = step * n_types + types
    sums = np.bincount(cell, weights, n_steps * n_types).astype(float)  # with no events, bincount gives integers
    return sums.reshape(n_steps, n_types)


class _Weighed(NamedTuple):
    events: Catalogue
    odds: Floats
    """[event]: the weigher's triggered intensity over its background."""


@dataclass(frozen=True, eq=False)
class Level:
    """The rule that turns a catalogue's events into a :class:`LevelPath`."""

    bins: Bins
    coefficients: Floats
    """[term]: the constant, then ``overall`` for each memory, then ``own`` for each memory."""
    weigher: "HawkesModel"
    """A rough model with prompt triggering and a level of 1. It gives the events' probabilities and ``expected``."""
    _weighed: list[_Weighed] = field(default_factory=list, init=False, repr=False)
    """The last catalogue that had to be weighed. Maps and backtests ask again and again for a beginning of it."""
    _paths: dict[str, LevelPath] = field(default_factory=dict, init=False, repr=False)
    """The latest path, by its events' fingerprint."""

    def path(self, events: Catalogue) -> LevelPath:
        """The level through the events' period. After their end it stays as it was, since nothing more is known."""
        if (known := self._paths.get(events.fingerprint)) is not None:
            return known
        background = self.weigher.background
        edges = self.bins.edges_until(events.end)
        expected: Floats = np.empty((0, events.n_types))  # [complete bin, type]
        if len(edges) > 1:
            expected = background.time_factor.integral(edges) * background.rates
        path = self.bins.path(np.ones((len(edges), events.n_types)))
        bin_of_event = path.bin_of(events.t)
        odds = self.odds(events)
        is_counted = events.t >= self.bins.start  # events before the fit span are only history
        for _ in range(PASSES):
            level = path.values[bin_of_event, events.types]
            # background / (background + triggered), with both divided by the background at a level of 1.
            not_triggered = level / (level + odds) * is_counted
            observed = sum_by_step(bin_of_event, events.types, not_triggered, len(edges), events.n_types)
            recent = self.bins.recent_rates(observed[:-1], expected)  # the last bin is still under way
            path = self.bins.path(recent @ self.coefficients)
        self._paths.clear()
        self._paths[events.fingerprint] = path
        return path

    def copy(self) -> "Level":
        """The same rule, which knows what this one does now but not what it learns later."""
        copy = Level(self.bins, self.coefficients, self.weigher)
        copy._weighed.extend(self._weighed)
        return copy

    def remember(self, events: Catalogue, odds: Floats) -> None:
        """Keep each event's odds of being triggered, which saves working them out again."""
        self._weighed[:] = [_Weighed(events, odds)]

    def odds(self, events: Catalogue) -> Floats:
        """[event]: its odds of being triggered, at a level of 1.

        They depend on earlier events alone, so known ones are reused.
        """
        odds: Floats = np.empty(0)
        for known in self._weighed.copy():  # none or one, which another thread may replace meanwhile
            n_common = min(len(known.events), len(events))
            if _begin_alike(known.events, events, n_common):
                odds = known.odds[:n_common]
        if len(odds) < len(events):
            rest = events.select(slice(len(odds), None))
            parts = self.weigher.intensity(events, rest.t, rest.x, rest.y, rest.types, leave_out=True)
            odds = np.r_[odds, parts.triggered / parts.background]
            self.remember(events, odds)
        return odds


def _begin_alike(one: Catalogue, other: Catalogue, count: int) -> bool:
    columns = zip((one.t, one.x, one.y, one.types), (other.t, other.x, other.y, other.types), strict=True)
    return all(np.array_equal(ours[:count], theirs[:count]) for ours, theirs in columns)
