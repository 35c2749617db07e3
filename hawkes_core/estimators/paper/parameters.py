"""The parameters of the paper's model, and gradients with respect to them."""

from dataclasses import dataclass

import numpy as np

from hawkes_core.arrays import Floats


@dataclass(frozen=True)
class Parameters:
    """The paper's theta, and a uniform share of the background. Matrices of types are [source, target]."""

    background_excitation: Floats
    """K_mu in (4)."""
    uniform_share: float
    """eps: the share of the background that is spread evenly over the window. The paper has none."""
    background_whiten: Floats
    """V Lambda^-1/2 in (15) for the background's covariance, Sigma_mu. See :mod:`.whitening`."""
    excitation: Floats
    """K_gamma in (5), or just K."""
    decay: Floats
    """W in (6): one over the mean delay."""
    whiten: Floats
    """V Lambda^-1/2 in (15) for the triggering's covariance, Sigma_gamma."""


@dataclass
class Gradient:
    """The derivatives of one number with respect to each of the :class:`Parameters`.

    A whitening matrix has its derivatives with respect to a *stretch* of it, which :mod:`.whitening` explains.
    """

    background_excitation: Floats
    uniform_share: float
    background_stretch: Floats
    excitation: Floats
    decay: Floats
    stretch: Floats

    @classmethod
    def zero(cls, n_types: int) -> "Gradient":
        """A gradient for the likelihood's terms to add to."""
        return cls(
            background_excitation=np.zeros((n_types, n_types)),
            uniform_share=0.0,
            background_stretch=np.zeros((2, 2)),
            excitation=np.zeros((n_types, n_types)),
            decay=np.zeros((n_types, n_types)),
            stretch=np.zeros((2, 2)),
        )

    def __sub__(self, other: "Gradient") -> "Gradient":
        return Gradient(**{name: value - getattr(other, name) for name, value in vars(self).items()})
