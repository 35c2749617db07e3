"""A forecast for each area of a layer. It counts the same continuations as the total, so the means add up to it."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hawkes_core.analysis.areas.tables import zone_table
from hawkes_core.analysis.forecast.runs import Continuations
from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.events.regions.areas import Areas

_TAIL = 0.025
"""On each side of a 95% interval."""


@dataclass(frozen=True, eq=False)
class AreaRuns:
    """The run, the zone and the type of every simulated event. A table [run, zone] would be large, and mostly zeros."""

    areas: Areas
    n_runs: int
    run: Ints
    zone: Ints
    types: Ints

    @classmethod
    def of(cls, runs: Continuations, areas: Areas) -> "AreaRuns":
        sample = runs.sample
        assert sample is not None
        zone = areas.locate(sample.x, sample.y) % (len(areas) + 1)
        return cls(areas, len(runs.counts), *(column.astype(np.int32) for column in (sample.run, zone, sample.types)))

    def table(self, type_index: int | None, happened: Catalogue | None) -> pd.DataFrame:
        """For one type, or all together. ``happened`` are the period's real events, where they are known."""
        chosen = slice(None) if type_index is None else self.types == type_index
        visits, counts = np.unique(self.zone[chosen] * np.int64(self.n_runs) + self.run[chosen], return_counts=True)
        zone = visits // self.n_runs
        runs_with_events = self.areas.totals(zone).astype(np.int64)
        in_order = np.r_[0, counts[np.lexsort([counts, zone])]]  # a zero, then each zone's counts from the least up

        def count_at(rank: int) -> Ints:
            """[zone]: the count of the run that has this many runs below it."""
            from_top = self.n_runs - 1 - rank
            return in_order[np.where(from_top < runs_with_events, runs_with_events.cumsum() - from_top, 0)]

        last = self.n_runs - 1
        columns: dict[str, Floats | Ints] = {
            "mean": self.areas.totals(zone, counts.astype(float)) / self.n_runs,
            "median": count_at(last // 2),
            "low": count_at(math.floor(_TAIL * last)),
            "high": count_at(math.ceil((1 - _TAIL) * last)),
            "probability": runs_with_events / self.n_runs,
        }
        if happened is not None:
            real = happened if type_index is None else happened.select(happened.types == type_index)
            columns["observed"] = self.areas.totals(self.areas.locate(real.x, real.y)).astype(np.int64)
        return zone_table(self.areas, columns)
