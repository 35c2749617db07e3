"""Made-up earthquakes that follow ETAS. The simulation shares no code with the library, so that it checks it."""

import numpy as np

from hawkes_core import Catalogue
from hawkes_core.arrays import Floats

TRUTH = {"A": 0.25, "alpha": 1.1, "c": 0.02, "p": 1.3, "d": 0.25}
LEAST_MAGNITUDE = 3.0
SIDE = 100.0
DAYS = 2000.0


def magnitudes(rng: np.random.Generator, count: int, b_value: float = 1.0) -> Floats:
    """Gutenberg-Richter."""
    return LEAST_MAGNITUDE + rng.exponential(1 / (b_value * np.log(10)), count)


def simulated_etas(seed: int, n_background: int = 4000, type_shares: tuple[float, ...] | None = None) -> Catalogue:
    """Generation by generation. Offspring outside the window or the period are unseen, and have none of their own.

    With ``type_shares``, each event draws its type from them, whatever its parent's.
    """
    rng = np.random.default_rng(seed)
    t = rng.uniform(0, DAYS, n_background)
    places = SIDE * rng.beta(2, 2, (n_background, 2))
    generations = []
    while len(t):
        m = magnitudes(rng, len(t))
        generations.append(np.column_stack([t, places, m]))
        growth = np.exp(TRUTH["alpha"] * (m - LEAST_MAGNITUDE))
        parents = np.repeat(np.arange(len(t)), rng.poisson(TRUTH["A"] * growth))
        # Omori's law leaves a share (1 + delay / c)^(1 - p) of the offspring still to come.
        delays = TRUTH["c"] * (rng.random(len(parents)) ** (1 / (1 - TRUTH["p"])) - 1)
        offsets = np.sqrt(TRUTH["d"] * growth[parents, None]) * rng.standard_normal((len(parents), 2))
        t = t[parents] + delays
        places = places[parents] + offsets
        seen = (t < DAYS) & ((places > 0) & (places < SIDE)).all(axis=1)
        t = t[seen]
        places = places[seen]
    t, x, y, m = np.concatenate(generations).T
    types = None if type_shares is None else rng.choice(len(type_shares), len(t), p=type_shares)
    return Catalogue.from_arrays(t, x, y, types, magnitudes=m, bbox=(0, 0, SIDE, SIDE))
