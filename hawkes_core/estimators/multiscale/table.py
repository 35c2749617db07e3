"""A table of positive weights whose logarithms are linear in a few coefficients.

Every coefficient has a standard normal prior. A term's matrices are scaled to say how far its coefficients may move a
log weight: a column of 0.7s lets the weights differ by a factor of about exp(0.7) = 2 at little cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats

_LEAST_LOG = -60
_MOST_LOG = 25
"""The terms' sum is clipped to this range, so that a wild trial step cannot overflow or give a weight of zero."""


class Term(NamedTuple):
    """One effect on the log weights: ``groups @ coefficients @ patterns.T``, with coefficients [group, pattern]."""

    groups: Floats
    """[target type, source, group]: how far each pair of target and source belongs to each group."""
    patterns: Floats
    """[rung, pattern]: the ways in which a group's log weights may vary over the rungs."""

    @property
    def n_groups(self) -> int:
        return int(self.groups.shape[2])

    @property
    def n_coefficients(self) -> int:
        return self.n_groups * int(self.patterns.shape[1])


@dataclass(frozen=True)
class Table:
    """Weights [target type, source, rung], with ``log weight = offset + the sum of the terms``."""

    offset: Floats
    """The log weights that the prior is centred on. An offset of -inf fixes a weight at zero."""
    terms: Sequence[Term]

    @classmethod
    def centred_on(cls, weights: Floats, terms: Sequence[Term]) -> "Table":
        """The table that has these weights when every coefficient is zero."""
        offset = np.log(weights, out=np.full(weights.shape, -np.inf), where=weights > 0)
        return cls(offset, terms)

    def __len__(self) -> int:
        """The number of coefficients."""
        return sum(term.n_coefficients for term in self.terms)

    def weights(self, coefficients: Floats) -> Floats:
        """The weights, from every term's coefficients laid end to end."""
        logs = np.zeros(self.offset.shape)
        first = 0
        for term in self.terms:
            stop = first + term.n_coefficients
            own = coefficients[first:stop].reshape(term.n_groups, -1)
            logs += term.groups @ (own @ term.patterns.T)
            first = stop
        return np.exp(logs.clip(_LEAST_LOG, _MOST_LOG) + self.offset)

    def pull_back(self, gradient: Floats) -> Floats:
        """The chain rule: from a gradient in the log weights to the gradient in the coefficients."""
        n_targets, n_sources, n_rungs = gradient.shape
        per_pair = gradient.reshape(n_targets * n_sources, n_rungs)
        parts = [np.empty(0)]  # a table may have no terms
        for term in self.terms:
            groups = term.groups.reshape(n_targets * n_sources, -1)
            parts.append(groups.T @ (per_pair @ term.patterns))
        return np.concatenate(parts, axis=None)

    def pull_back_each(self, gradients: Floats, target: int) -> Floats:
        """:meth:`pull_back` for each of some events of one type: [event, source, rung] to [event, coefficient]."""
        n_events, n_sources, n_rungs = gradients.shape
        per_source = gradients.reshape(n_events * n_sources, n_rungs)
        parts = [np.empty((n_events, 0))]
        for term in self.terms:
            per_pattern = (per_source @ term.patterns).reshape(n_events, n_sources, -1)
            per_coefficient = term.groups[target].T @ per_pattern
            parts.append(per_coefficient.reshape(n_events, -1))
        return np.hstack(parts)
