"""The two sides of every sum, and the Gaussian between them.

In equations 4 and 5 the sources are the events ``j``, and a query is a time and a place at which the intensity is
wanted. In the paper's model a source's kind is its type ``u_j`` and a query's group is its type ``u``. Other models
use other classes, such as ranges of magnitude.
"""

from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints


class Sources(NamedTuple):
    """Events that contribute, ordered by kind and, within a kind, by time. Build with :func:`sources`."""

    t: Floats
    x: Floats
    y: Floats
    kind: Ints
    weight: Floats

    def take(self, index: Ints | slice) -> "Sources":
        return Sources(self.t[index], self.x[index], self.y[index], self.kind[index], self.weight[index])


class Queries(NamedTuple):
    """Points that receive, ordered by time. Build with :func:`queries`."""

    t: Floats
    x: Floats
    y: Floats
    group: Ints

    def take(self, index: Ints | slice) -> "Queries":
        return Queries(self.t[index], self.x[index], self.y[index], self.group[index])


def sources(t: Floats, x: Floats, y: Floats, kind: Ints, weight: Floats | None = None) -> Sources:
    """Order events by kind. Those of each kind must already be in time order."""
    order = np.argsort(kind.astype(np.int16), kind="stable")  # NumPy sorts 16-bit numbers in linear time
    weights = np.ones(len(t)) if weight is None else _plain_array(weight[order])
    return Sources(
        _plain_array(t[order]), _plain_array(x[order]), _plain_array(y[order]), kind[order].astype(np.int64), weights
    )


def queries(t: Floats, x: Floats, y: Floats, group: Ints | None = None) -> Queries:
    """The points must already be in time order. Without ``group``, all are in group 0."""
    groups = np.zeros(len(t), dtype=np.int64) if group is None else np.array(group, dtype=np.int64)
    return Queries(_plain_array(t), _plain_array(x), _plain_array(y), groups)


def _plain_array(values: Floats | Ints) -> Floats:
    """One array type for every caller: numba compiles afresh for read-only or strided arrays."""
    return np.require(values, np.float64, ["C", "W"])


def whitening(covariance: Floats) -> Floats:
    """The matrix A with ``A @ A.T`` the inverse covariance: an offset ``d`` has the exponent ``|d @ A|^2 / 2``.

    It serves as the paper's C-tilde, of equations 14 and 15. It scales x to unit variance, and does the same for what
    is left of y after its regression on x.
    """
    (xx, xy), (_, yy) = covariance
    slope = xy / xx
    residual_sigma = np.sqrt(yy - slope * xy)
    return np.array([[1 / np.sqrt(xx), -slope / residual_sigma], [0.0, 1 / residual_sigma]])


def peak(whiten: Floats) -> float:
    """``1 / (2 pi sqrt(det Sigma))`` in equation 7: the density at the centre of the Gaussian."""
    determinant = whiten[0, 0] * whiten[1, 1] - whiten[0, 1] * whiten[1, 0]
    return float(abs(determinant) / (2 * np.pi))
