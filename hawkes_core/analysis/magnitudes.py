"""The content of the magnitudes view, for the app, the report and the command alike."""

from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.events.completeness import Completeness, is_magnitude, maximum_curvature
from hawkes_core.text import counted, rounded

ABOUT_FREQUENCIES = (
    "Where no event is missed, the number at or above each magnitude falls along a straight line, whose slope is the "
    "b-value. The magnitude of completeness, Mc, is where that line starts to hold."
)
ABOUT_TIME = (
    "The line is a rough Mc for each run of events: its commonest magnitude plus 0.2. Read its changes rather than its "
    "height. It rises after a large shock, and falls when a network improves."
)
UNSTABLE = (
    "The b-value did not settle at any cut, so Mc is the commonest magnitude plus 0.2 (maximum curvature). "
    "The Gutenberg-Richter law may not suit these events, so treat both numbers as rough."
)
TOO_FEW_FOR_TIME = "There are too few events to follow completeness through time."

_FEWEST_PER_RUN = 150
"""With fewer events, the commonest magnitude is mostly chance."""
_MOST_RUNS = 120
"""A chart has no room for more steps."""


class CompletenessPath(NamedTuple):
    """Mc for consecutive runs of equally many events, so that busy times get short runs."""

    edges: Floats
    """[run + 1], in model time."""
    mc: Floats


def completeness_through_time(catalogue: Catalogue) -> CompletenessPath | None:
    """None where the events with magnitudes do not fill two runs."""
    if catalogue.magnitudes is None:
        return None
    usable = is_magnitude(catalogue.magnitudes)
    times = catalogue.t[usable]
    n_runs = min(len(times) // _FEWEST_PER_RUN, _MOST_RUNS)
    if n_runs < 2:
        return None
    starts = [run[0] for run in np.array_split(times, n_runs)]
    mc = [maximum_curvature(run) for run in np.array_split(catalogue.magnitudes[usable], n_runs)]
    return CompletenessPath(np.array([*starts, times[-1]]), np.array(mc))


def findings(law: Completeness) -> list[str]:
    """Plain sentences, the main one first."""
    sentences = [
        f"These events are complete from about magnitude {law.mc:.1f}.",
        f"The b-value is {law.b:.2f} (95% interval {law.b_low:.2f} to {law.b_high:.2f}), from "
        f"{counted(law.n_complete, 'event')}: each unit of magnitude makes events {rounded(10**law.b)} times rarer.",
    ]
    if law.n_below:
        share = law.n_below / (law.n_below + law.n_complete)
        sentences.append(f"Smaller events make up {100 * share:.3g}% of those with a magnitude.")
    if not law.stable:
        sentences.append(UNSTABLE)
    return sentences
