"""The two sides of every sum."""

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
    """``t`` must not fall within a kind."""
    order = np.argsort(kind.astype(np.int16), kind="stable")
    weights = np.ones(len(t)) if weight is None else _own(weight[order])
    return Sources(_own(t[order]), _own(x[order]), _own(y[order]), kind[order].astype(np.int64), weights)


def queries(t: Floats, x: Floats, y: Floats, group: Ints | None = None) -> Queries:
    """``t`` must not fall."""
    groups = np.zeros(len(t), dtype=np.int64) if group is None else np.array(group, dtype=np.int64)
    return Queries(_own(t), _own(x), _own(y), groups)


def _own(values: Floats | Ints) -> Floats:
    """One array type for every caller: numba compiles afresh for read-only or strided arrays."""
    return np.require(values, np.float64, ["C", "W"])


def whitening(covariance: Floats) -> Floats:
    """The matrix A with ``A @ A.T`` the inverse covariance: an offset ``d`` has the exponent ``|d @ A|^2 / 2``."""
    (xx, xy), (_, yy) = covariance
    slope = xy / xx
    rest = np.sqrt(yy - slope * xy)
    return np.array([[1 / np.sqrt(xx), -slope / rest], [0.0, 1 / rest]])


def peak(whiten: Floats) -> float:
    """The density at the centre of the Gaussian that ``whiten`` whitens."""
    return float(abs(whiten[0, 0] * whiten[1, 1] - whiten[0, 1] * whiten[1, 0]) / (2 * np.pi))
