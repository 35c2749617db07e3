"""What the timings show: a table, a few sentences, and a verdict on the paper's claim that features scale."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hawkes_core.analysis.experiments import verdicts
from hawkes_core.analysis.experiments.result import Design, Findings
from hawkes_core.analysis.experiments.runs import Run
from hawkes_core.analysis.experiments.timing import stopwatch
from hawkes_core.analysis.experiments.timing.towns import GROWING, TOWNS
from hawkes_core.analysis.experiments.timing.ways import ALL_PAIRS, EXACT, FEATURES, NEAR_PAIRS, STEP, WAYS
from hawkes_core.analysis.experiments.verdicts import Claim
from hawkes_core.text import describe_duration, listed, rounded

_ALIKE = 1.25
"""Times within this factor of each other count as alike. Another processor could well reverse their order."""
_SECONDS_PER_DAY = 86_400
_Timings = dict[tuple[str, int], dict[str, list[Run]]]
"""By (town, size) and then by way: a run for each repeat."""


def conclude(design: Design, runs: Sequence[Run]) -> Findings:
    timings: _Timings = {}
    for run in runs:
        assert run.trial.size is not None
        timings.setdefault((str(run.trial.group), run.trial.size), {}).setdefault(run.trial.method, []).append(run)
    table = pd.DataFrame(row for town in TOWNS for way in WAYS for row in _line(timings, town, way))
    notes = (
        "A time is that of one likelihood and its gradient at the true parameters, over all the events. An RFF-GD step "
        "covers one batch of them, and a fit takes hundreds of steps, where exact sums need some tens of passes. The "
        f"error is how far a draw of {design.settings.features:,} features puts the NLL per event from the exact one.",
        "The growing town spreads out as it gains events, so each keeps as few neighbours. The crowding town keeps its "
        "area, so ever more events lie within the kernel's reach of each other.",
        "All pairs visits every earlier event. Near pairs skips those that are too far or too old to matter. The exact "
        "sums, which Hawkes Lab's other methods use, do the same, but spread a crowd on a grid. Random features visit "
        "no pairs at all.",
        "A way whose time grows as N squared is stopped once it would need over "
        f"{describe_seconds(stopwatch.budget(design))}. Its later times are extrapolated from its last, as N squared.",
        "Times are processor time on one thread, one after another and never on a cluster. All pairs runs in NumPy and "
        "the others are compiled, which shifts its line up but does not change its slope.",
    )
    return Findings(" ".join(_sentences(table)), {"scores": table}, list(_claims(timings)), notes)


def describe_seconds(seconds: float) -> str:
    """Such as '12 ms', '3.4 s' or '25 minutes'."""
    if seconds < 1:
        return f"{rounded(1000 * seconds)} ms"
    return f"{rounded(seconds)} s" if seconds < 100 else describe_duration(seconds / _SECONDS_PER_DAY, calendar=True)


def describe_time(row: pd.Series) -> str:
    """A row's time, which says so if it was not measured."""
    return describe_seconds(row["seconds"]) + (" (extrapolated)" if row["extrapolated"] else "")


def _line(timings: _Timings, town: str, way: str) -> Iterator[dict[str, Any]]:
    """One way's rows in one town, from the smallest size up."""
    seconds_per_square = math.nan
    for size in sorted(size for place, size in timings if place == town):
        exact = timings[town, size][EXACT]
        events = round(verdicts.mean(exact, "n_events"))
        row = {"town": town, "size": size, "events": events, "method": way}
        runs = timings[town, size].get(way)
        if runs is None:
            yield row | {"runs": 0, "seconds": seconds_per_square * events**2, "extrapolated": True}
            continue
        seconds = verdicts.mean(runs, "seconds")
        seconds_per_square = seconds / events**2
        errors = [abs(run.train_nll - match.train_nll) for run, match in zip(runs, exact, strict=True)]
        yield row | {
            "runs": len(runs),
            "seconds": seconds,
            "seconds_sd": verdicts.spread(verdicts.values(runs, "seconds")),
            "extrapolated": False,
            "nll_error": float(np.mean(errors)),
        }


def _sentences(table: pd.DataFrame) -> Iterator[str]:
    for town, rows in table.groupby("town", sort=False):
        largest = {row["method"]: row for _, row in rows[rows["size"] == rows["size"].max()].iterrows()}
        features = largest[FEATURES]
        if town == GROWING:
            yield (
                f"On {features['events']:,} events, all pairs take {describe_time(largest[ALL_PAIRS])}, "
                f"random features {describe_time(features)}, and one RFF-GD step {describe_time(largest[STEP])}."
            )
        against = listed(_compared(features, largest[way]) for way in (NEAR_PAIRS, EXACT))
        where = "At a fixed density" if town == GROWING else f"Where {features['events']:,} events crowd together"
        yield f"{where}, features are {against}."
    error = table.loc[table["method"] == FEATURES, "nll_error"].mean()
    yield f"They miss the likelihood by {rounded(error)} nats per event on average."


def _compared(features: pd.Series, other: pd.Series) -> str:
    name = WAYS[other["method"]].lower() + (" (extrapolated)" if other["extrapolated"] else "")
    ratio = other["seconds"] / features["seconds"]
    if ratio > _ALIKE:
        return f"{rounded(ratio)} times faster than {name}"
    if ratio < 1 / _ALIKE:
        return f"{rounded(1 / ratio)} times slower than {name}"
    return f"about as fast as {name}"


def _claims(timings: _Timings) -> Iterator[Claim]:
    """From measured times alone: the slopes on the log-log chart, over the sizes at which all pairs were timed."""
    sizes = sorted(size for (town, size), ways in timings.items() if town == GROWING and ALL_PAIRS in ways)
    if len(sizes) < 2:
        return
    first = timings[GROWING, sizes[0]]
    last = timings[GROWING, sizes[-1]]
    pairs, features = (_slopes(first[way], last[way]) for way in (ALL_PAIRS, FEATURES))
    gap = verdicts.mean_of(np.subtract(pairs, features).tolist())
    yield Claim(
        "Random features scale better than a sum over pairs",
        verdicts.is_positive(gap) if len(pairs) > 1 else "undecided",
        f"From {sizes[0]:,} to {sizes[-1]:,} events, time grows as N to the power {np.mean(pairs):.1f} for all pairs "
        f"and {np.mean(features):.1f} for features: a gap of {gap.text(1)}",
        "Argued, but not timed",
    )


def _slopes(small: list[Run], large: list[Run]) -> list[float]:
    """[repeat]: log(ratio of times) / log(ratio of events). After a stop, the last repeat may lack its large run."""
    count = len(large)
    times = np.divide(verdicts.values(large, "seconds"), verdicts.values(small[:count], "seconds"))
    events = np.divide(verdicts.values(large, "n_events"), verdicts.values(small[:count], "n_events"))
    return list(np.log(times) / np.log(events))
