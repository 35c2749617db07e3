"""A Gaussian kernel's shape as a whitening matrix, and derivatives with respect to that shape.

Equation (15) factors the inverse covariance as ``Sigma^-1 = C C^T``, with ``C = V Lambda^-1/2``, where V holds the
eigenvectors and the diagonal Lambda the eigenvalues l. The paper writes C with a tilde. We call it the whitening
matrix, because it turns an offset d into ``p = d C``, in which the kernel (7) is round and of width 1:

    g(d) = |det C| / (2 pi) * exp(-|p|^2 / 2)

A *stretch* is a small 2 x 2 matrix E that changes C into ``C (I + E)``. Its diagonal narrows the kernel along each
of its axes, and its other entries shear or turn it. Derivatives are taken with respect to E, at E = 0, because they
have no units and a simple form:

    dg / dE = g * (I - p^T p)

Each method turns that into the gradient of its own variables by the chain rule. For V and l this takes the place of
the appendix's (38) to (42).
"""

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.kernels.features import QP
from hawkes_core.kernels.mass import covariance_gradient
from hawkes_core.kernels.pairs import PP, PQ, QQ, VALUE

SYMMETRIC_BASIS = np.array([[[1.0, 0], [0, 0]], [[0, 0], [0, 1]], [[0, 1], [1, 0]]])
"""Every symmetric 2 x 2 matrix is a sum of multiples of these three: the first axis, the second, and a shear."""


def covariance_from_whitening(whiten: Floats) -> Floats:
    """``Sigma = (C C^T)^-1``, from (15)."""
    (a, b), (c, d) = whiten
    determinant = a * d - b * c
    cross = -a * c - b * d
    return np.array([[c * c + d * d, cross], [cross, a * a + b * b]]) / determinant**2


def stretch_gradient_of_kernels(moments: Floats) -> Floats:
    """The derivative of a weighted sum of kernels: the sum of ``g * (I - p^T p)``.

    ``moments`` holds the sum of g, and the sums of g times each product of the whitened offset's two parts.
    """
    # The two mixed products are equal in exact sums, so only feature sums carry both.
    mirrored = moments[QP] if len(moments) > QP else moments[PQ]
    products = np.array([[moments[PP], moments[PQ]], [mirrored, moments[QQ]]])
    return moments[VALUE] * np.eye(2) - products


def stretch_gradient_of_mass(mass_derivatives: Floats, whiten: Floats) -> Floats:
    """The derivative of a weighted sum of kernels' masses inside the window.

    ``mass_derivatives`` is that sum of the three derivatives that :meth:`Window.mass` gives. A stretch changes the
    covariance by ``-C^-T (E + E^T) C^-1``, so a gradient G with respect to the covariance becomes ``-2 C^-1 G C^-T``.
    """
    inverse = np.linalg.inv(whiten)
    gradient = covariance_gradient(mass_derivatives, covariance_from_whitening(whiten))
    return -2 * inverse @ gradient @ inverse.T
