"""The stored fields of a background that changes in time: its season, a fixed level, and the rule for a level.

The numbers of steps and bins decide how much memory a score takes, so they are bounded here.
"""

from typing import Any

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.io.project.archive import Record, Writer
from hawkes_core.model import HawkesModel
from hawkes_core.model.level import MOST_BINS, Bins, Level
from hawkes_core.model.time_factor import DAYS_PER_SEASON_STEP, SEASON_STEPS, LevelPath

_MAX_VALUES = 50_000_000
"""In a table over the steps of a season or the bins of a level. It takes 400 MB; a usual fit needs a few thousand."""
_MAX_MEMORIES = 16
"""A fit uses three."""


def restore_season(record: Record, events: Catalogue) -> Floats | None:
    season = record.optional_floats("season", (SEASON_STEPS, events.n_types), 0)
    if season is not None:
        steps = (events.end - events.start) / DAYS_PER_SEASON_STEP
        record.require(steps * events.n_types <= _MAX_VALUES, "season", "has too many steps")
    return season


def store_level_path(path: LevelPath, arrays: Writer) -> dict[str, Any]:
    return {"start": float(path.start), "bin_width": float(path.bin_width), "values": arrays.floats(path.values)}


def restore_level_path(record: Record, events: Catalogue) -> LevelPath:
    values = record.floats("values", (None, events.n_types), 0)
    record.require(len(values) > 0 and values.size <= _MAX_VALUES, "values", "has the wrong shape")
    return LevelPath(record.number("start"), record.positive("bin_width"), values)


def store_level(level: Level, events: Catalogue, arrays: Writer) -> dict[str, Any]:
    """Without its weigher, which is stored as a model.

    The weigher could work out the odds again, but a fit found them in single precision and its scores rest on those.
    """
    return {
        "start": float(level.bins.start),
        "bin_width": float(level.bins.width),
        "memories": arrays.floats(level.bins.memories),
        "coefficients": arrays.floats(level.coefficients),
        "odds": arrays.floats(level.odds(events)),
    }


def restore_level(record: Record, weigher: HawkesModel, events: Catalogue) -> Level:
    # The odds divide by the weigher's background, so it must be above zero everywhere.
    background = weigher.background
    factors = [part for part in (background.uniform, background.cycle, background.season) if part is not None]
    record.require(all(part.min() > 0 for part in factors), "weigher", "has a background of zero")

    memories = record.floats("memories", (None,), 1e-300)
    record.require(0 < len(memories) <= _MAX_MEMORIES, "memories", "has the wrong shape")
    coefficients = record.floats("coefficients", (1 + 2 * len(memories),), 0)
    record.require(coefficients.any(), "coefficients", "are all zero")

    start = record.number("start")
    record.require(events.start <= start <= events.end, "start", "lies outside the period")
    width = record.positive("bin_width")
    record.require(memories.max() <= MOST_BINS * width, "bin_width", "is too short for the memories")
    n_bins = min((events.end - start) / width, MOST_BINS)
    record.require(n_bins * events.n_types * len(coefficients) <= _MAX_VALUES, "bin_width", "gives too many bins")

    level = Level(Bins(start, width, memories), coefficients, weigher)
    level.remember(events, record.floats("odds", events.t.shape, 0))
    return level
