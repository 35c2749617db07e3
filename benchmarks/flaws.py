"""The flaws of real exports, added to a made-up city, and a user who follows all the advice that they draw."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from benchmarks.worlds import SIDE
from hawkes_core import Catalogue
from hawkes_core.arrays import Floats
from hawkes_core.io import Loaded, load

N_TOWNS = 40
JITTER = 0.08
"""In km. The towns are about 1.5 km apart."""
REPEATED_SHARE = 0.4
"""Of the incidents. Each of these has two or three rows."""
OFFENCES = ("assault", "theft")

Recording = Callable[[pd.Series, np.random.Generator], pd.Series]


def _heaped(times: pd.Series, rng: np.random.Generator) -> pd.Series:
    """As police records are: on the minute, the half hour or the hour, and at noon where the time is unknown."""
    habit = rng.random(len(times))
    recorded = times.dt.floor("min").mask(habit < 0.6, times.dt.floor("30min")).mask(habit < 0.4, times.dt.floor("h"))
    return recorded.mask(habit < 0.1, times.dt.floor("D") + pd.Timedelta(hours=12))


def _nudged(times: pd.Series, rng: np.random.Generator) -> pd.Series:
    days = times.dt.floor("D")
    return days + pd.to_timedelta(days.groupby(days).cumcount(), "s")


def _local_midnights(times: pd.Series, rng: np.random.Generator) -> pd.Series:
    return times.dt.floor("D").dt.tz_localize("America/Toronto").dt.tz_convert("UTC").dt.tz_localize(None)


def _some_dates(times: pd.Series, rng: np.random.Generator) -> pd.Series:
    return times.dt.floor("min").mask(rng.random(len(times)) < 0.3, times.dt.floor("D"))


TIMES: dict[str, Recording] = {
    "hours": lambda times, rng: times.dt.floor("h"),
    "heaped": _heaped,
    "30% bare dates": _some_dates,
    "days": lambda times, rng: times.dt.floor("D"),
    "days, nudged": _nudged,
    "local midnights in UTC": _local_midnights,
    "weeks": lambda times, rng: times.dt.to_period("W-FRI").dt.start_time,
    "months": lambda times, rng: times.dt.to_period("M").dt.start_time,
}
PLACES = ("exact", "towns", "jittered towns")


def exported(events: Catalogue, times: str, places: str, seed: int, *, numbered: bool = False) -> pd.DataFrame:
    """A row for each offence. Times are nudged, and places jittered, row by row, as a publisher would do it."""
    rng = np.random.default_rng([seed, 14])
    incidents = pd.DataFrame({"time": events.clock_times(events.t), "x": events.x, "y": events.y})
    if places != "exact":
        incidents[["x", "y"]] = _nearest_town(incidents[["x", "y"]].to_numpy(), rng)
    if times != "days, nudged":
        incidents["time"] = TIMES[times](incidents["time"], rng)

    n_rows = np.where(rng.random(len(events)) < REPEATED_SHARE, rng.integers(2, 4, len(events)), 1)
    incident = np.repeat(np.arange(len(events)), n_rows)
    rows = incidents.iloc[incident].reset_index(drop=True)
    rows["offence"] = rng.choice(OFFENCES, len(rows))
    if times == "days, nudged":
        rows["time"] = TIMES[times](rows["time"], rng)
    if places == "jittered towns":
        rows[["x", "y"]] += rng.normal(0, JITTER, (len(rows), 2))
    if numbered:
        rows["incident number"] = 1000 + incident
    return rows


def _nearest_town(places: Floats, rng: np.random.Generator) -> Floats:
    towns = rng.uniform(0, SIDE, (N_TOWNS, 2))
    _, nearest = KDTree(towns).query(places)
    return np.asarray(towns[nearest])


def as_advised(rows: pd.DataFrame) -> Loaded:
    """Apply every remedy that a notice offers, and then those of any new notices, until none is left."""
    loaded = load(rows)
    while True:
        options = loaded.options
        for notice in loaded.notices:
            if notice.remedy is not None:
                options = notice.remedy.apply(options)
        if options == loaded.options:
            return loaded
        loaded = load(loaded.table, options)
