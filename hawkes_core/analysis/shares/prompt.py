"""A fitted kernel split in two: what follows its parent promptly, and what is spread so thinly that it may be drift.

Let ``g`` be the rate of offspring by delay, which is ``K * g1`` in the paper's (5), and ``H`` the time limit, which the
code calls ``within``. The prompt part is the excess over the rate at H:

    prompt(delay) = g(delay) - g(H) up to H, and 0 after it
    slow(delay)   = g(max(delay, H))

A kernel that is flat over the limit, as one that imitates a trend is, thus has almost no prompt part.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammainc

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Span
from hawkes_core.kernels import points
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.model.decays import LARGEST_EXPONENT
from hawkes_core.model.parents import Parents

USUAL_LIMIT = 1 / 50
LONGEST_LIMIT = 1 / 20
"""As shares of the fit span. A drifting map changes little within the first, and somewhat within the second."""
CLEAR_SCALE = 0.9
"""A kernel has a clear scale if this share of all its offspring is prompt by the longest limit."""
MISSED = 0.01
"""The limit of such a kernel is lengthened until the prompt share is within this of what the longest limit gives."""
LIMITS_TRIED = 7
"""From the usual limit to the longest, in steps of 1/200 of the fit span."""
NEVER_FADES = 1e9
"""A mean delay of this many times the catalogue's period stands in for a kernel that does not fade at all."""
FADED = 1e-9
"""An exponential that has faded to this share of the slowest one is dropped, since it would only take time."""


def prompt_fraction(rates: Floats, within: Floats | float) -> Floats:
    """The prompt share of an exponential's offspring: ``1 - exp(-W H) - W H exp(-W H)``."""
    return gammainc(2, rates * within)  # the same formula, but accurate where W H is small


@dataclass(frozen=True)
class Spectrum:
    """A span's expected events, with the triggered ones sorted by the rate of decay that causes them."""

    rates: Floats
    """[rate]: the rates of decay, the paper's W. One may occur several times."""
    in_span: Floats
    """[rate]: the offspring expected within the span, whenever their parents came."""
    of_span: Floats
    """[rate]: the offspring of the span's own events, whenever they come."""
    total: float
    """All the events expected within the span, the background included."""
    duration: float
    """The span's."""

    @classmethod
    def of(cls, model: HawkesModel, events: Catalogue, span: Span) -> "Spectrum":
        factor_integral = model.time_factor(events).integral(np.array([span.start, span.end]))[0]  # [type]
        background = factor_integral @ model.background.rates
        terms = []
        if model.triggering is not None:
            causes = events.select(slice(span.stop)).causes(until=span.end)
            for t, inside, rate, amplitude in model.triggering.by_rate(causes, model.window):
                offspring = amplitude.sum(axis=1) @ inside  # [parent]: inside the window, over all time
                share_in_span = _survival(rate, span.start - t) - _survival(rate, span.end - t)
                is_of_span = t >= span.start
                terms.append((rate, offspring @ share_in_span, offspring @ is_of_span))
        rates, in_span, of_span = np.array(terms, dtype=float).reshape(-1, 3).T
        return cls(rates, in_span, of_span, float(background + in_span.sum()), span.duration)

    @property
    def triggered_share(self) -> float:
        return float(self.in_span.sum() / self.total)

    def prompt_share(self, within: float) -> float:
        """The share of events that the kernel's prompt part explains.

        The offspring that enter the span at its start are taken to make up for those that leave it at its end. Where
        they do not, the count is cut to all the offspring in the span.
        """
        prompt = self.of_span * prompt_fraction(self.rates, within)
        return float(np.minimum(prompt, self.in_span).sum() / self.total)

    def share_within(self, delay: float) -> float:
        """The share of events that come within this delay of their parent, prompt or slow."""
        offspring = self.of_span * -np.expm1(-self.rates * delay)
        return float(np.minimum(offspring, self.in_span).sum() / self.total)

    def natural_limit(self) -> float:
        """The usual limit, or a longer one where that would cut into a kernel with a clear scale."""
        limits = np.linspace(USUAL_LIMIT, LONGEST_LIMIT, LIMITS_TRIED) * self.duration
        shares = np.array([self.prompt_share(limit) for limit in limits])
        if shares[-1] < CLEAR_SCALE * self.triggered_share:
            return float(limits[0])
        is_long_enough = shares >= shares[-1] - MISSED
        return float(limits[np.argmax(is_long_enough)])  # the first that is


def slow_intensity(
    triggering: Triggering, events: Catalogue, at: points.Queries, within: float, parents: Parents | None = None
) -> Floats:
    """The sum over earlier events of ``g(max(delay, H))`` times the kernel in space."""
    # Parents older than H add g(delay), which is the kernel aged by H, read H earlier.
    earlier = at._replace(t=at.t - within)
    aged = _aged(triggering, within)
    from_old_parents = aged.intensity(events, earlier, parents)
    # Parents younger than H each add g(H). They are all parents so far, less those up to H ago.
    frozen = _frozen(aged, NEVER_FADES * (events.end - events.start))
    both = points.queries(np.r_[at.t, earlier.t], np.tile(at.x, 2), np.tile(at.y, 2), np.tile(at.group, 2))
    order = np.argsort(both.t, kind="stable")
    sums = np.empty(len(order))
    sums[order] = frozen.intensity(events, both.take(order), parents)
    until_now, until_earlier = np.split(sums, 2)
    from_young_parents = until_now - until_earlier
    return from_old_parents + np.maximum(from_young_parents, 0.0)


def _survival(rates: Floats | float, age: Floats | float) -> Floats:
    """The share of an exponential's offspring that is still to come at an age."""
    return np.exp(-np.clip(rates * age, 0, LARGEST_EXPONENT))


def _aged(triggering: Triggering, age: float) -> Triggering:
    """The kernel ``g(age + delay)``. Omori's law stays one, with ``c + age`` for c."""
    survival = _survival(triggering.rates, age)
    alive = survival.max(axis=(1, 2)) >= FADED * survival.max()  # [decay]
    omori = None
    if triggering.omori is not None:
        c, p = triggering.omori
        omori = (c + age, p)
    amplitude = (triggering.amplitude * survival)[:, alive]
    return replace(triggering, amplitude=amplitude, rates=triggering.rates[alive], omori=omori)


def _frozen(triggering: Triggering, forever: float) -> Triggering:
    """The kernel that stays at ``g(0)`` for all delays: one exponential of that height and mean delay ``forever``."""
    height = (triggering.amplitude * triggering.rates).sum(axis=1, keepdims=True)
    omori = None
    if triggering.omori is not None:
        _, p = triggering.omori
        omori = (forever, p)
    return replace(triggering, amplitude=height * forever, rates=np.full((1, 1, 1), 1 / forever), omori=omori)
