"""What fits find in flawed exports of a steady city after every advised remedy: with no triggering, and with some."""

import itertools
from pathlib import Path
from typing import NamedTuple

from benchmarks.flaws import PLACES, TIMES, as_advised, exported
from benchmarks.harness import header, row
from benchmarks.worlds import simulate_world
from hawkes_core import shares
from hawkes_core.analysis.near_repeats import near_repeats
from hawkes_core.estimators.driver import fit

SEEDS = range(2)
"""Odd seeds give the export a column of incident numbers."""
METHODS = ("em", "multiscale")
N_INCIDENTS = 1500
TRUE_EXCITATION = 0.3


class Outcome(NamedTuple):
    prompt_shares: list[float]
    n_cycles: int
    """The fits that have a rhythm or a season. The city has neither."""
    near_repeats_found: bool


def outcome(times: str, places: str, seed: int, excitation: float = 0.0, methods: tuple[str, ...] = METHODS) -> Outcome:
    city_seed = 100 * seed + 10 * list(TIMES).index(times) + PLACES.index(places)
    city = simulate_world("steady", excitation, seed=city_seed, count=N_INCIDENTS).events
    events = as_advised(exported(city, times, places, city_seed, numbered=seed % 2 == 1)).catalogue
    fits = [fit(events, method) for method in methods]
    factors = [result.model.background.time_factor for result in fits]
    return Outcome(
        [shares(result).prompt for result in fits],
        sum(factor.has_rhythm or factor.season is not None for factor in factors),
        near_repeats(events, fits[0].split.fit).found,
    )


def run(data: Path) -> None:
    header("Times", "Largest prompt share", "False cycles", "False near repeats", "Share where the truth is 0.3")
    for times in TIMES:
        outcomes = [outcome(times, places, seed) for places, seed in itertools.product(PLACES, SEEDS)]
        prompt_shares = [share for each in outcomes for share in each.prompt_shares]
        triggered = [outcome(times, places, 0, TRUE_EXCITATION, METHODS[:1]).prompt_shares[0] for places in PLACES]
        row(
            times.capitalize().replace("utc", "UTC"),
            f"{max(prompt_shares):.3f}",
            f"{sum(each.n_cycles for each in outcomes)} of {len(prompt_shares)}",
            f"{sum(each.near_repeats_found for each in outcomes)} of {len(outcomes)}",
            ", ".join(f"{share:.2f}" for share in triggered),
        )
