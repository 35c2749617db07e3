"""Events that share a recorded time and a place: the rows of one incident, or different incidents that met by chance.

Chance is measured in the data. Different incidents are as likely to meet a neighbour one step later as in their own
step, even where hot spots drift or events trigger each other slowly. The rows of one incident meet only in their own.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events.catalogue import Catalogue
from hawkes_core.events.resolution.jitter import Jitter, linked_groups
from hawkes_core.events.resolution.times import Rounding

_SAMPLE_SIZE = 20_000
"""Consecutive events, enough to measure chance."""
_STEP_SLACK = 0.15
"""Of a step. A time this close to one step later counts as that, as on the day that summer time begins."""
_JITTER_REACH = 5
"""In widths of the jitter. Two places of one site are further apart than this in one pair of 500."""
_FURTHEST_APART = 0.02
"""Of the window's diagonal. Rows of one incident whose places were moved one by one are no further apart."""
_TIMES_CHANCE = 5
_LEAST_EXCESS = 10
_LEAST_EXCESS_SHARE = 0.02
"""Near places count as one if events meet there this many times as often as by chance, with this many to spare, and
this share of all."""
_FINE_STEP = 1 / 24
"""In days. Within a longer step, true offspring may crowd around their parent as the rows of one incident do."""
_LINKS = 4
"""Each event is linked to so many of its nearest simultaneous ones, which holds a group of any size together."""


class Coincidences(NamedTuple):
    group: Ints
    """[event]: a number that events with the same time and place share."""
    reach: float
    """Places this far apart count as the same."""
    chance_share: float
    """The share of these meetings that chance would explain."""
    close_group: Ints
    """[event]: as ``group``, but also joining events of one coarse step that lie far closer than chance would put them.
    They may be the rows of one incident or quick offspring, and nothing can tell which."""

    @property
    def are_chance(self) -> bool:
        """Whether merging them would more often lose an incident than a repeated row."""
        return self.chance_share >= 0.5


def find_coincidences(events: Catalogue, rounding: Rounding, jitter: Jitter | None) -> Coincidences:
    moments, moment = np.unique(rounding.times, return_inverse=True)
    if len(moments) == len(events):
        alone = np.arange(len(events))
        return Coincidences(alone, 0.0, 0.0, alone)
    if len(moments) == 1:  # there is no later step to measure chance by
        group = _groups(events, moment, 0.0)
        return Coincidences(group, 0.0, 1.0, group)

    first = max((len(events) - _SAMPLE_SIZE) // 2, 0)
    sample = slice(first, first + _SAMPLE_SIZE)
    steps = rounding.coarsest_steps()[sample]
    search = _Search(events.select(sample), moment[sample])
    step_later = _moment_at(moments, rounding.times[sample] + steps, _STEP_SLACK * steps)
    has_later_step = rounding.times[sample] + (1 - _STEP_SLACK) * steps <= rounding.times[sample].max()
    in_own_step = search.nearest(moment[sample], [2])[0][has_later_step, 0]  # the nearest of all is the event itself
    in_later_step = search.nearest(step_later, [1])[0][has_later_step, 0]
    # Rows that were entered in batches share exact times. Chance then shows in the next batch.
    in_next_moment = search.nearest(moment[sample] + 1, [1])[0][has_later_step, 0]

    reach = 0.0 if jitter is None else _JITTER_REACH * jitter.width
    moved = _reach_of_moved_rows(in_own_step, np.minimum(in_later_step, in_next_moment), events.window.diagonal)
    if rounding.usual == 0 or (events.origin is not None and rounding.usual <= _FINE_STEP):
        reach = max(reach, moved)
    n_meeting = int(np.count_nonzero(in_own_step <= reach))
    n_by_chance = int(np.count_nonzero(in_later_step <= reach))
    group = _groups(events, moment, reach)
    close_group = _groups(events, moment, moved) if moved > reach else group
    return Coincidences(group, reach, min(n_by_chance / max(n_meeting, 1), 1.0), close_group)


class _Search:
    """Finds the nearest events that have a given moment, which is the number of a recorded time."""

    def __init__(self, events: Catalogue, moment: Ints) -> None:
        self._places = np.column_stack([events.x, events.y])
        self._beyond = 2 * events.window.diagonal or 1.0  # moments are set further apart than any two places
        self._tree = KDTree(np.column_stack([self._places, 2 * self._beyond * moment]), balanced_tree=False)

    def nearest(self, moment: Ints, ranks: list[int]) -> tuple[Floats, Ints]:
        """[event, rank]: distances from each event's place, infinite where there is none, and the events' positions."""
        at = np.column_stack([self._places, 2 * self._beyond * moment])
        distances, positions = self._tree.query(at, k=ranks, distance_upper_bound=self._beyond)
        return np.asarray(distances), np.asarray(positions)


def _moment_at(moments: Floats, t: Floats, slack: Floats) -> Ints:
    """The number of the recorded time at each ``t``, or -1 where there is none. Exact times have no slack, and none."""
    after = np.searchsorted(moments, t).clip(1, len(moments) - 1)
    nearest = np.where(moments[after] - t < t - moments[after - 1], after, after - 1)
    return np.where(np.abs(moments[nearest] - t) < slack, nearest, -1)


def _reach_of_moved_rows(in_own_step: Floats, by_chance: Floats, diagonal: float) -> float:
    """Where a publisher moves each row on its own, the distance at which meetings most exceed chance. Otherwise 0."""
    reaches = np.sort(in_own_step[(in_own_step > 0) & (in_own_step <= _FURTHEST_APART * diagonal)])
    if len(reaches) == 0:
        return 0.0
    n_meeting = np.arange(1, len(reaches) + 1)
    n_by_chance = np.searchsorted(np.sort(by_chance[by_chance > 0]), reaches, side="right")
    if (n_meeting - _TIMES_CHANCE * n_by_chance).max() < max(_LEAST_EXCESS, _LEAST_EXCESS_SHARE * len(in_own_step)):
        return 0.0
    # The reach grows for as long as most of the further meetings are not chance.
    return float(reaches[np.argmax(n_meeting - 2 * n_by_chance)])


def _groups(events: Catalogue, moment: Ints, reach: float) -> Ints:
    order = np.arange(len(events))
    if (np.diff(events.t)[np.diff(moment) == 0] > 0).any():  # nudged times are not sorted by place
        order = np.lexsort([events.y, events.x, moment])
    is_new = np.any([np.diff(values[order]) != 0 for values in (moment, events.x, events.y)], axis=0)
    is_new = np.r_[True, is_new]
    group = np.empty(len(events), dtype=np.int64)
    group[order] = np.cumsum(is_new) - 1
    if reach == 0:
        return group
    firsts = order[is_new]
    search = _Search(events.select(firsts), moment[firsts])
    distances, neighbours = search.nearest(moment[firsts], list(range(2, _LINKS + 2)))
    is_link = distances <= reach
    return linked_groups(len(firsts), np.nonzero(is_link)[0], neighbours[is_link])[group]
