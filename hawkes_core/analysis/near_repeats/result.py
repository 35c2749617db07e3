"""What the near-repeat test found, as numbers, as a table and as a sentence."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from hawkes_core import text
from hawkes_core.analysis.near_repeats.bands import Bands
from hawkes_core.arrays import Bools, Floats

LEVEL = 0.025
"""The test is one-sided, so this asks as much as a 95% interval that must stay clear of zero."""


class Region(NamedTuple):
    """A rectangle of the table's cells. It indexes the table's arrays."""

    distances: slice
    delays: slice


@dataclass(frozen=True, eq=False)
class NearRepeats:
    """Pairs of events by distance and delay. Every array is [distance band, delay band]."""

    bands: Bands
    observed: Floats
    expected: Floats
    """The mean over the shuffles."""
    counted_share: Floats
    """1 where every pair was counted. Elsewhere ``observed`` and ``expected`` are scaled up from this share."""
    cell_p_values: Floats
    """Each allows for the number of cells."""
    p_value: float
    strongest: Region
    """Where the evidence of an excess is strongest."""
    testable: bool
    """False where no shuffle changed the table, so that the events say nothing either way."""
    block_length: float
    """Times were swapped within blocks this long."""
    rhythms: tuple[str, ...]
    """Those of 'daily', 'weekly' and 'yearly' in which places differ, and which the shuffles therefore kept."""
    length_unit: str
    calendar: bool

    @property
    def found(self) -> bool:
        """Whether there are significantly more close pairs than chance gives."""
        return self.p_value <= LEVEL

    @property
    def stands_out(self) -> Bools:
        return self.cell_p_values <= LEVEL

    @property
    def ratio(self) -> Floats:
        """Observed over expected. It is infinite where only the data has pairs, and NaN where nothing has."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.observed / self.expected

    @property
    def sentence(self) -> str:
        """The finding, in plain words."""
        if not self.testable:
            return "The near-repeat test cannot tell whether there is triggering: too few events could swap times."
        p_value = f"p = {text.rounded(self.p_value)}"
        if not self.found:
            distance = self.describe_distance(self.bands.distances[-1])
            delay = self.describe_delay(self.bands.delays[-1])
            return (
                f"The near-repeat test finds no clear sign of triggering: pairs of events within {distance} and "
                f"{delay} of each other are not significantly more common than chance would make them "
                f"({p_value}, where {LEVEL} or less would count)."
            )
        distances = self._describe_range(self.bands.distances, self.strongest.distances, delay=False)
        delays = self._describe_range(self.bands.delays, self.strongest.delays, delay=True)
        observed = self.observed[self.strongest].sum()
        expected = self.expected[self.strongest].sum()
        about = "" if np.all(self.counted_share[self.strongest] == 1) else "about "
        by_chance = text.rounded(expected) if expected >= 1 else "less than one"
        return (
            f"Events follow each other closely more often than chance: {about}{observed:,.0f} pairs are {distances} "
            f"and {delays} apart, where chance would give {by_chance} ({p_value})."
        )

    def to_frame(self) -> pd.DataFrame:
        """One row per cell, with its edges in the catalogue's units."""
        ring, band = np.indices(self.observed.shape).reshape(2, -1)
        distances = np.r_[0.0, self.bands.distances]
        delays = np.r_[0.0, self.bands.delays]
        return pd.DataFrame(
            {
                "distance_from": distances[ring],
                "distance_to": distances[ring + 1],
                "delay_from": delays[band],
                "delay_to": delays[band + 1],
                "observed": self.observed.ravel(),
                "expected": self.expected.ravel(),
                "ratio": self.ratio.ravel(),
                "p_value": self.cell_p_values.ravel(),
                "stands_out": self.stands_out.ravel(),
                "counted_share": self.counted_share.ravel(),
            }
        )

    def describe_distance(self, distance: float) -> str:
        if self.length_unit == "km" and distance < 1:
            return f"{text.rounded(1000 * distance)} m"
        return f"{text.rounded(distance)} {self.length_unit}"

    def describe_delay(self, delay: float) -> str:
        return text.describe_duration(delay, self.calendar)

    def _describe_range(self, edges: Floats, bands: slice, *, delay: bool) -> str:
        describe = self.describe_delay if delay else self.describe_distance
        upper = describe(edges[bands.stop - 1])
        if bands.start == 0:
            return f"up to {upper}"
        return f"{describe(edges[bands.start - 1])} to {upper}"
