"""Whether a column of clock times belongs to a date, or to another event in the same row, judged by their names."""

import re
from collections.abc import Sequence

from hawkes_core.io.parse import names

PART_WORDS = frozenset({"hours", "minutes", "seconds"}).union(*names.TIME_PARTS.values())
ROLE_WORDS = names.DATE | names.CLOCK | PART_WORDS
_EVENT_WORDS = names.OCCURRENCE | names.FOLLOW_UP | names.AFTERTHOUGHT | names.UNRELATED
_GLUED = re.compile("([a-z]{3,}?)(datetime|date|time|datum|zeit)|(date|time)([a-z]{3,})")
_SHORTEST_STEM = 3
"""Names are often cut short, as ``occ`` for ``occurred``. Fewer letters than this would match by chance."""


def subject(name: str) -> frozenset[str]:
    """The words that say what a time is the time of: ``admission`` in ``time_admission (24 h)``."""
    words = frozenset(part for word in names.words(name) for part in _parted(word))
    if not words & ROLE_WORDS:
        return words & _EVENT_WORDS
    return names.qualifiers(" ".join(sorted(words)), ROLE_WORDS | names.NOTATION)


def _parted(word: str) -> list[str]:
    """``admittime`` as admit and time. Only names that are known to be of times can be parted so freely."""
    glued = None if word in ROLE_WORDS else _GLUED.fullmatch(word)
    return [part for part in glued.groups() if part] if glued else [word]


def _unmatched(words: frozenset[str], others: frozenset[str]) -> frozenset[str]:
    return frozenset(word for word in words if not any(_same_word(word, other) for other in others))


def _same_word(first: str, second: str) -> bool:
    shorter, longer = sorted((first, second), key=len)
    return shorter == longer or (len(shorter) >= _SHORTEST_STEM and longer.startswith(shorter))


def same_subject(first: str, second: str) -> bool:
    return not _unmatched(subject(first), subject(second)) and not _unmatched(subject(second), subject(first))


def claimed(clock: str, dates: Sequence[str]) -> bool:
    """Whether one of these dates is named for the same event as the clock."""
    return any(same_subject(clock, date) for date in dates)


def is_doubtful(clock: str, date: str) -> bool:
    """Whether the clock is named for something that follows an event, such as an admission, and the date is not."""
    return bool(_unmatched(subject(clock), subject(date)) & names.FOLLOW_UP)


def belongs(clock: str, date: str, other_dates: Sequence[str], header: Sequence[str]) -> bool:
    """Whether ``clock`` gives the time of day of ``date``, in a file that also has ``other_dates``."""
    ranks = {names.time_rank(clock), names.time_rank(date)}
    if len(ranks) > 1 and ranks != {1, 2}:
        return False
    if same_subject(clock, date):
        return True
    if claimed(clock, other_dates):
        return False
    only_clock = _unmatched(subject(clock), subject(date))
    only_date = _unmatched(subject(date), subject(clock))
    if not subject(clock):
        # A plain "time" goes with the date that it follows.
        before = header[: header.index(clock)]
        return not before or before[-1] not in other_dates
    if not only_clock or only_clock | only_date <= names.OCCURRENCE:
        return True
    # A plain "date" takes a clock of any name, unless the file has another date that the clock could go with.
    return not subject(date) and not other_dates
