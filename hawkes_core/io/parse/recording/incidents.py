"""Incidents that a file lists on several rows, one for each offence, victim or unit sent."""

from dataclasses import dataclass

import numpy as np

from hawkes_core.arrays import Bools, Ints
from hawkes_core.events import Catalogue
from hawkes_core.events.resolution.coincidences import Coincidences, find_coincidences
from hawkes_core.events.resolution.jitter import Jitter
from hawkes_core.events.resolution.times import Rounding, find_rounding
from hawkes_core.io.parse.checks import events_have
from hawkes_core.io.parse.recording.incident_numbers import IncidentNumbers
from hawkes_core.io.results import Notice, Remedy
from hawkes_core.text import describe_distance

_MERGE = Remedy("Merge the rows of each incident", {"merge_incidents": True})
_DROP = Remedy("Drop the duplicates", {"drop_duplicates": True})


@dataclass(frozen=True, eq=False)
class Incidents:
    events: Catalogue
    numbers: IncidentNumbers | None
    coincidences: Coincidences
    """Among the incidents that the numbers leave."""
    sharing: Ints
    """[event]: the same for rows that share a number, or a time and a place."""
    together: Ints
    """[event]: the same for those, and for any others that may be one incident. Spreading never separates them."""

    @property
    def group(self) -> Ints:
        """[event]: the same for rows that merging makes one. Numbers tell chance meetings from repeats."""
        if self.numbers is not None and self.coincidences.are_chance:
            return self.numbers.group
        return self.sharing

    def extra_rows(self, rows: Ints) -> Bools:
        """[event]: what merging drops. An incident keeps its earliest row, and of those the first in the file."""
        order = np.lexsort([rows, self.events.t])
        extra = np.ones(len(order), dtype=bool)
        extra[order[firsts(self.group[order])]] = False
        return extra

    def notices(self, is_duplicate: Bools) -> list[Notice]:
        """``is_duplicate`` marks the events that equal an earlier row in type and magnitude too."""
        return [*self._about_sharing(is_duplicate), *self._about_close_rows()]

    def _about_close_rows(self) -> list[Notice]:
        count = len(firsts(self.sharing)) - len(firsts(self.together))
        if count == 0:
            return []
        message = (
            f"{events_have(count)} the same recorded time as an earlier one very near by, far more than chance would "
            "give. They may be rows of one incident, or offspring that came within one step of the times. Nothing can "
            "tell which, so they never count as triggering, even when times are spread."
        )
        return [Notice("close-rows", message, is_remark=True)]

    def _about_sharing(self, is_duplicate: Bools) -> list[Notice]:
        n_duplicates = int(is_duplicate.sum())
        n_sharing = len(self.events) - len(firsts(self.sharing))
        n_numbered = 0 if self.numbers is None else len(self.events) - len(firsts(self.numbers.group))
        if self.coincidences.are_chance:
            return [*self._about_numbers(n_numbered), *_about_chance(n_sharing - n_numbered)]
        notices = []
        has_other_repeats = n_sharing > n_duplicates  # merging those drops the duplicates too
        if n_duplicates:
            message = f"{events_have(n_duplicates)} the same time, place and type as an earlier row."
            notices.append(Notice("duplicates", message, _DROP, is_remark=has_other_repeats))
        if has_other_repeats:
            notices.append(self._about_repeats(n_sharing, n_numbered))
        return notices

    def _about_numbers(self, count: int) -> list[Notice]:
        return [self._about_repeats(count, count)] if count else []

    def _about_repeats(self, count: int, n_numbered: int) -> Notice:
        shared = "the same time and place as"
        if self.coincidences.reach > 0:
            reach = describe_distance(self.coincidences.reach, self.events.length_unit)
            shared = f"the same time and place, to within {reach}, as"
        if self.numbers is not None:
            number = f"the same '{self.numbers.column}' as"
            shared = number if n_numbered == count else f"{number}, or {shared}"
            if n_numbered == count and self._numbered_rows_coincide():
                shared = f"the same time, place and '{self.numbers.column}' as"
        message = (
            f"{events_have(count)} {shared} an earlier row: one incident on several rows may count as several events."
        )
        return Notice("repeated-incidents", message, _MERGE)

    def _numbered_rows_coincide(self) -> bool:
        assert self.numbers is not None
        first = firsts(self.numbers.group)[self.numbers.group]
        return all(np.array_equal(values, values[first]) for values in (self.events.t, self.events.x, self.events.y))


def find_incidents(
    events: Catalogue, rounding: Rounding, jitter: Jitter | None, numbers: IncidentNumbers | None
) -> Incidents:
    if numbers is None:
        coincidences = find_coincidences(events, rounding, jitter)
        return Incidents(events, None, coincidences, coincidences.group, coincidences.close_group)
    first_rows = firsts(numbers.group)
    is_first = np.zeros(len(events), dtype=bool)
    is_first[first_rows] = True
    numbered = events.select(is_first)
    coincidences = find_coincidences(numbered, find_rounding(numbered), jitter)
    position_among_firsts = np.cumsum(is_first) - 1
    incident = position_among_firsts[first_rows[numbers.group]]
    return Incidents(events, numbers, coincidences, coincidences.group[incident], coincidences.close_group[incident])


def firsts(group: Ints) -> Ints:
    """[group]: the position of its first member. Groups are numbered from 0 without a gap."""
    positions = np.full(int(group.max()) + 1, len(group))
    np.minimum.at(positions, group, np.arange(len(group)))
    return positions


def _about_chance(count: int) -> list[Notice]:
    if count == 0:
        return []
    message = (
        f"{events_have(count)} the same time and place as an earlier one. Times and places this coarse let different "
        "incidents meet by chance, so neither merging nor dropping them is advised. They never trigger each other."
    )
    return [Notice("shared-time-and-place", message, is_remark=True)]
