"""The rate of a sequence's aftershocks, of all generations together, after Reasenberg and Jones (1989).

    rate of events from magnitude m up = sum over shocks i of 10^(a + M_i - m) * (t - t_i + c)^-p

Here ``m`` is the magnitude from which the catalogue is usually complete, and times are in days. Just after a shock a
network misses the events below ``M_i - 4.5 - 0.75 log10(t - t_i)`` (Helmstetter and others, 2006).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.simulation.magnitudes import MagnitudeLaw

USUAL_A = -2.2
_A_DEVIATION = 0.6
_USUAL_P = 1.0
_P_DEVIATION = 0.15
"""The priors of the productivity ``a`` and the decay ``p`` are normal, with these means and standard deviations."""
_C = 0.018
"""In days."""
_MISSED_BELOW = 4.5
_RECOVERY_PER_DECADE = 0.75

A = USUAL_A + _A_DEVIATION * np.linspace(-5, 5, 201)
P = _USUAL_P + _P_DEVIATION * np.linspace(-4, 4, 33)
"""The grid on which the posterior is worked out."""
_AGES = np.geomspace(1e-5, 1e5, 201)
"""In days. Integrals are cut at these ages of each shock. A step of 12% keeps them within about a thousandth."""


@dataclass(frozen=True, eq=False)
class OmoriRate:
    """Rates and integrals are for ``a = 0``, so multiply them by ``10^a``."""

    t: Floats
    magnitudes: Floats
    """The shocks' times and magnitudes."""
    law: MagnitudeLaw
    type_shares: Floats
    """[type]: of all events."""

    def floor(self, t: Floats) -> Floats:
        """The magnitude below which events go unrecorded at each time."""
        age = t[:, None] - self.t
        floors = self.magnitudes - _MISSED_BELOW - _RECOVERY_PER_DECADE * np.log10(np.where(age > 0, age, 1.0))
        return np.where(age > 0, floors, -np.inf).max(axis=1)

    def recorded_shares(self, t: Floats) -> Floats:
        """[time, type]: the share of all aftershocks that are of that type and above the floor."""
        return (1 - self.law.share_below(self.floor(t))) * self.type_shares

    def of_shock(self, shock: int, t: Floats) -> Floats:
        """[p, time]: one shock's rate, with the events below the floor."""
        complete_from = self.law.complete_from
        complete_share = (1 - self.law.share_below(np.array([complete_from]))[0]) @ self.type_shares
        age = t - self.t[shock]
        decay = np.where(age > 0, (np.abs(age) + _C) ** -P[:, None], 0.0)
        return 10 ** (self.magnitudes[shock] - complete_from) / complete_share * decay

    def at(self, t: Floats) -> Floats:
        """[p, time]: the rate of all shocks together."""
        return np.sum([self.of_shock(shock, t) for shock in range(len(self.t))], axis=0)

    def cut_finely(self, edges: Floats) -> Floats:
        """``edges``, with more in between, so that the rate hardly changes from one to the next."""
        cuts = np.r_[self.t, np.add.outer(self.t, _AGES).ravel()]
        return np.union1d(edges, cuts[(cuts > edges[0]) & (cuts < edges[-1])])

    def recorded_between(self, edges: Floats) -> Floats:
        """[p, interval, type]: recorded events between edges from :meth:`cut_finely`, by the midpoint rule."""
        middles = (edges[:-1] + edges[1:]) / 2
        return (self.at(middles) * np.diff(edges))[..., None] * self.recorded_shares(middles)


def posterior(rate: OmoriRate, aftershocks: Catalogue, until: float, other_rate: float) -> Floats:
    """[a, p]: probabilities, given the aftershocks above the floor. ``other_rate`` would have come without a shock."""
    assert aftershocks.magnitudes is not None
    times = aftershocks.t[~(aftershocks.magnitudes < rate.floor(aftershocks.t))]
    expected = rate.recorded_between(rate.cut_finely(np.array([rate.t[0], until]))).sum(axis=(1, 2))
    at_events = rate.at(times)
    # The Poisson process's log-likelihood. An event's chance of being recorded is free of a and p, so it drops out.
    log_likelihood = np.array([np.log(10**a * at_events + other_rate).sum(axis=1) - 10**a * expected for a in A])
    log_prior = -0.5 * ((A[:, None] - USUAL_A) / _A_DEVIATION) ** 2 - 0.5 * ((P - _USUAL_P) / _P_DEVIATION) ** 2
    return softmax(log_likelihood + log_prior)
