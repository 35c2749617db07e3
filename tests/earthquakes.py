"""A made-up catalogue with one large shock, whose aftershocks follow a known law along a line."""

from functools import cache

import numpy as np

from hawkes_core import Catalogue, FitSettings
from hawkes_core.analysis.forecast.basis import fit_before
from hawkes_core.events import Projection

SHOCK_DAY = 1000.0
BOX = (8.5, 44.0, 11.5, 46.0)
MIDDLE_Y = Projection(*BOX).window.centre[1]


def date(days):
    return np.datetime64("2000-01-01", "us") + np.rint(np.multiply(days, 86_400e6)).astype("timedelta64[us]")


def floor(age):
    return np.maximum(7 - 4.5 - 0.75 * np.log10(age), 3)


def recorded_rate(age, a):
    return 10 ** (a + 7 - floor(age)) / (age + 0.018)


@cache
def with_a_large_shock(a=-2.0):
    """An event a day from magnitude 3 up, and a magnitude 7 whose rupture runs 60 km east from the box's middle."""
    rng = np.random.default_rng(0)
    projection = Projection(*BOX)
    days = np.r_[0, rng.uniform(0, 1100, 1100)]
    x, y = projection.window.sample(len(days), rng)
    sizes = (3 + rng.exponential(np.log10(np.e), len(days))).clip(max=5.4)

    decades = np.log(100 / 0.018 + 1)
    ages = 0.018 * np.expm1(rng.uniform(0, decades, rng.poisson(10 ** (a + 7 - 3) * decades)))
    after_sizes = (3 + rng.exponential(np.log10(np.e), len(ages))).clip(max=4.9)
    seen = after_sizes >= floor(ages)
    x = np.r_[x, 0, rng.uniform(0, 60, seen.sum())]
    y = np.r_[y, MIDDLE_Y, rng.normal(MIDDLE_Y, 1.5, seen.sum())]
    times = date(np.r_[days, SHOCK_DAY, SHOCK_DAY + ages[seen]])
    magnitudes = np.r_[sizes, 7, after_sizes[seen]].round(2)
    return Catalogue.from_arrays(times, *projection.inverse(x, y), magnitudes=magnitudes, geographic=True, bbox=BOX)


@cache
def basis_of(a=-2.0):
    """A fit that has seen nothing of the shock."""
    return fit_before(with_a_large_shock(a), date(SHOCK_DAY - 2), "em", FitSettings(steps=10, level="steady"))
