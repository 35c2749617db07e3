"""The warnings of several fits, gathered by cause so that each is said once."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hawkes_core.analysis.comparison.labels import list_methods
from hawkes_core.declarations.notices import NOTE, Notice
from hawkes_core.estimators import FitResult

_QUOTED_OR_NUMBER = re.compile(r"(?<!\w)'.*?'(?!\w)|(?<![\w.])(\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?%?)")
"""Digits within quotes belong to a type's name, and are no number."""


class Cause(NamedTuple):
    notice: Notice
    """In the words of the first fit that it concerns. Numbers that differ between fits have become ranges."""
    who: str
    """The methods that it concerns, in words."""
    mended: tuple[FitResult, ...]
    """The fits that the notice's remedy is for."""


def causes(fits: Iterable[FitResult]) -> list[Cause]:
    """Give the fits in ranked order, so that the best one's causes and wording come first."""
    fits = list(fits)
    by_cause: dict[str, dict[FitResult, Notice]] = {}
    for fit in fits:
        for notice in _notices(fit):
            name = _without_numbers(notice.message) if notice.kind == NOTE else notice.kind
            by_cause.setdefault(name, {}).setdefault(fit, notice)
    return [_gather(notices, len(fits)) for notices in by_cause.values()]


def _notices(fit: FitResult) -> Iterator[Notice]:
    """A fit from an older project has sentences alone."""
    by_message = {notice.message: notice for notice in fit.notices}
    for warning in fit.warnings:
        yield by_message.get(warning, Notice(NOTE, warning))


def _gather(notices: dict[FitResult, Notice], n_fits: int) -> Cause:
    first = next(iter(notices.values()))
    wording = _without_numbers(first.message)
    alike = [fit for fit, notice in notices.items() if _without_numbers(notice.message) == wording]
    who = list_methods(fit.method for fit in alike)
    if len(alike) == n_fits > 2:
        who = "All methods"
    if others := [fit.method for fit in notices if fit not in alike]:
        who += f" (and similarly {list_methods(others)})"
    message = _with_ranges([notices[fit].message for fit in alike])
    remedy = next((notice.remedy for notice in notices.values() if notice.remedy is not None), None)
    mended = tuple(fit for fit, notice in notices.items() if remedy is not None and notice.remedy == remedy)
    return Cause(Notice(first.kind, message, remedy), who, mended)


def _without_numbers(message: str) -> str:
    return _QUOTED_OR_NUMBER.sub(lambda match: "#" if match[1] else match[0], message)


def _with_ranges(warnings: list[str]) -> str:
    """One sentence for several that differ only in their numbers."""
    numbers_by_place = zip(*map(_QUOTED_OR_NUMBER.findall, warnings), strict=True)

    def as_range(match: re.Match[str]) -> str:
        numbers = set(next(numbers_by_place))
        if len(numbers) == 1:
            return match[0]
        ordered = sorted(numbers, key=lambda number: float(number.replace(",", "").removesuffix("%")))
        return f"{ordered[0]} to {ordered[-1]}"

    return _QUOTED_OR_NUMBER.sub(as_range, warnings[0])
