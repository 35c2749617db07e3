"""How often the near-repeat test finds triggering in made-up cities, on the fit span of seeds 0 to 19."""

from pathlib import Path

from benchmarks.harness import header, row
from benchmarks.worlds import WORLDS, simulate_world
from hawkes_core.analysis.near_repeats import near_repeats
from hawkes_core.events import split_catalogue

SEEDS = range(20)
COLUMNS = {
    "No triggering, one type": (0.0, 1),
    "No triggering, three types": (0.0, 3),
    "Excitation 0.1, one type": (0.1, 1),
    "Excitation 0.1, three types": (0.1, 3),
}


def times_found(world: str, excitation: float, n_types: int) -> int:
    count = 0
    for seed in SEEDS:
        events = simulate_world(world, excitation, n_types, seed).events
        count += near_repeats(events, split_catalogue(events).fit).found
    return count


def run(data: Path) -> None:
    header("The background", *COLUMNS)
    for world in WORLDS:
        row(world.capitalize(), *(f"{times_found(world, *column)} of {len(SEEDS)}" for column in COLUMNS.values()))
