"""Which events may swap times. Whatever the swaps keep as it was cannot be mistaken for triggering."""

from dataclasses import dataclass

import numpy as np

from hawkes_core.analysis.near_repeats.bands import Bands, busy_duration
from hawkes_core.analysis.near_repeats.rhythms import CYCLE_DAYS
from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.kernels.close_pairs import shuffle_within

_BLOCKS = 15
"""Longer blocks let hot spots that last a few months pose as triggering, and shorter ones hide slow triggering."""
_LEAST_EVENTS_PER_BLOCK = 10
_LEAST_STEPS_PER_BLOCK = 4
"""A block holds this many of the shortest delay band and of any cycle that is kept, or little could move in it."""
_SEASONAL_BLOCK_DAYS = 28.0
"""Where places have their own seasons, a block is short enough for the season to stay the same."""
_DAILY_SLOT_DAYS = 3 / 24
_GROUP_SIZE = 4
"""A crowded slot is cut into groups this small. Both events of a pair then stay put in only one shuffle in 16."""


@dataclass(frozen=True)
class Groups:
    """The events, listed group by group, and for each entry the position at which its group starts."""

    members: Ints
    starts: Ints
    block_length: float

    def shuffle(self, rng: np.random.Generator) -> Ints:
        """For each time, the event whose place it gets."""
        return shuffle_within(self.members, self.starts, rng.random(len(self.members)))


def swap_groups(events: Catalogue, bands: Bands, rhythms: tuple[str, ...], rng: np.random.Generator) -> Groups:
    """Events of one type in one block of time and, where places have rhythms, at one point of the day or week."""
    cycle = max((CYCLE_DAYS[name] for name in rhythms if name != "yearly"), default=0.0)
    block_length = _block_length(events, max(cycle, bands.delays[0]), seasonal="yearly" in rhythms)
    block = np.floor((events.t - events.t[0]) / block_length)
    if not cycle:
        members = np.lexsort([block, events.types])
        return Groups(members, _run_starts(events.types[members], block[members]), block_length)

    phase = np.round(events.t, 9) % cycle  # rounded, so that an event on the hour cannot slip into the slot before
    slot = np.floor(phase / (_DAILY_SLOT_DAYS if "daily" in rhythms else 1.0))
    # Equal phases go in random order. In time order, a group would hold only neighbours in time.
    members = np.lexsort([rng.random(len(events)), np.round(phase, 6), slot, block, events.types])
    slot_starts = _run_starts(events.types[members], block[members], slot[members])
    return Groups(members, _cut_into_groups(slot_starts), block_length)


def _block_length(events: Catalogue, step: float, *, seasonal: bool) -> float:
    duration = busy_duration(events.t)
    length = duration / min(_BLOCKS, len(events) // _LEAST_EVENTS_PER_BLOCK)
    if seasonal:
        length = min(length, _SEASONAL_BLOCK_DAYS)
    return float(max(length, _LEAST_STEPS_PER_BLOCK * step))


def _run_starts(*keys: Floats | Ints) -> Ints:
    """For each position, where its run of equal keys starts."""
    changes = np.any([np.diff(key, prepend=key[0]) != 0 for key in keys], axis=0)
    return np.maximum.accumulate(np.where(changes, np.arange(len(changes)), 0))


def _cut_into_groups(starts: Ints) -> Ints:
    """Cut each run into groups of ``_GROUP_SIZE``. The last group also takes what is left over."""
    run_length = np.bincount(starts)[starts]
    last_group = np.maximum(run_length // _GROUP_SIZE - 1, 0)
    group = np.minimum((np.arange(len(starts)) - starts) // _GROUP_SIZE, last_group)
    return starts + group * _GROUP_SIZE
