"""The week after each large earthquake of shocks.csv, from 1 hour and from 24 hours after, beside the textbook method.

`multiscale` is fitted to the events before the first of the two starts. The file lies beside the data folder.
"""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import softmax

from benchmarks.harness import header, row
from hawkes_core import Catalogue, read
from hawkes_core.analysis.forecast.basis import fit_before
from hawkes_core.analysis.forecast.prediction import forecast
from hawkes_core.analysis.forecast.runs import interval
from hawkes_core.analysis.forecast.scores import interval_score
from hawkes_core.arrays import Floats, Ints

HORIZON = 7.0
HOURS = (1, 24)
_DRAWS = 100_000


def textbook(events: Catalogue, shock: int, start: float, rng: np.random.Generator) -> Ints:
    """Draws of the count by Reasenberg and Jones's method, as published. It shares no code with our forecasts."""
    assert events.magnitudes is not None
    magnitude = events.magnitudes[shock]
    cut = events.magnitudes.min()
    age = events.t - events.t[shock]
    elapsed = start - events.t[shock]
    distance = np.hypot(events.x - events.x[shock], events.y - events.y[shock])
    near = distance <= max(2 * 10 ** (0.59 * magnitude - 2.44), 30)
    a = np.linspace(-5, 0.6, 281)[:, None]
    p = np.linspace(0.4, 1.6, 61)

    def complete_from(ages: Floats) -> Floats:
        return np.maximum(magnitude - 4.5 - 0.75 * np.log10(ages), cut)

    def expected(since: float, until: float) -> Floats:
        ages = np.geomspace(since, until, 2000)
        rate = 10 ** (magnitude - complete_from(ages)) * (ages + 0.018) ** -p[:, None]
        return 10**a * np.trapezoid(rate, ages)

    so_far = near & (age > 0) & (age < elapsed)
    counted = age[so_far][events.magnitudes[so_far] >= complete_from(age[so_far])]
    log_likelihood = len(counted) * np.log(10) * a - p * np.log(counted + 0.018).sum() - expected(1e-6, elapsed)
    log_prior = -0.5 * ((a + 2.2) / 0.6) ** 2 - 0.5 * ((p - 1) / 0.15) ** 2
    means = rng.choice(
        expected(elapsed, elapsed + HORIZON).ravel(), _DRAWS, p=softmax(log_likelihood + log_prior).ravel()
    )
    elsewhere = np.count_nonzero(~near & (age < 0) & (age >= -365)) / 365 * HORIZON
    return rng.poisson(means * rng.lognormal(0, 0.35, _DRAWS) + elsewhere)


def _read(path: Path, flags: object) -> Catalogue:
    """The file's flags are a least magnitude, a box, or nothing."""
    flag, _, value = str(flags).replace("=", " ").partition(" ")
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        if flag == "--min-magnitude":
            return read(path, min_magnitude=float(value))
        return read(path, bbox=value) if flag == "--bbox" else read(path)


def _quantiles(counts: Ints) -> tuple[int, int, int]:
    low, high = interval(counts)
    return int(low), int(np.quantile(counts, 0.5, method="lower")), int(high)


def run(data: Path) -> None:
    if not (listing := data.parent / "shocks.csv").exists():
        print(f"Skipped, since there is no {listing}.")
        return
    results: dict[str, list[tuple[int, ...]]] = {"Hawkes Lab": [], "Textbook": []}
    header("Shock", "Hours after", "Happened", *results)
    for shock in pd.read_csv(listing).to_dict("records"):
        events = _read(data / shock["catalogue"], shock["options"])
        assert events.magnitudes is not None
        same_minute = np.abs(events.t - events.model_time(shock["time"])) < 1 / 1440
        index = int(np.argmax(np.where(same_minute, events.magnitudes, -np.inf)))
        starts = [pd.Timestamp(shock["time"]) + pd.Timedelta(hours=hours) for hours in HOURS]
        basis = fit_before(events, starts[0], "multiscale")
        for hours, at in zip(HOURS, starts, strict=True):
            ours = forecast(basis, at, HORIZON, cell_size=1e4)
            theirs = textbook(events, index, ours.start, np.random.default_rng(0))
            quantiles = [_quantiles(ours.runs.counts[:, -1]), _quantiles(theirs)]
            for rows, own in zip(results.values(), quantiles, strict=True):
                rows.append((*own, len(ours.happened)))
            row(
                shock["shock"], hours, len(ours.happened), *(f"{mid} ({low} to {high})" for low, mid, high in quantiles)
            )
    print()
    header("Forecast", "Held", "Typical factor", "Median too low", "Interval score", "The same on log counts")
    for name, rows in results.items():
        low, median, high, observed = np.array(rows).T
        row(
            name,
            f"{np.count_nonzero((low <= observed) & (observed <= high))} of {len(rows)}",
            f"{np.exp(np.median(np.abs(np.log(median / observed)))):.2f}",
            np.count_nonzero(median < observed),
            f"{interval_score(low, high, observed):.0f}",
            f"{interval_score(*np.log1p([low, high, observed])):.2f}",
        )
