"""What methods are called in tables, charts and sentences."""

import re
from collections.abc import Iterable

from hawkes_core.estimators import METHODS, FitResult
from hawkes_core.text import listed

TRUTH = "truth"
"""Stands in for a method's name where a simulation's true model is shown beside the fits."""
_QUOTED_OR_NUMBER = re.compile(r"(?<!\w)'.*?'(?!\w)|(?<![\w.])(\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?%?)")
"""Digits within quotes belong to a type's name, and are no number."""


def method_label(method: str) -> str:
    return METHODS[method].label if method in METHODS else method.capitalize()


def list_methods(methods: Iterable[str]) -> str:
    """Such as 'EM and Multiscale'."""
    return listed(method_label(method) for method in methods)


def group_remarks(remarks: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    """From pairs of a method and a remark, each remark once, after the list of the methods that it is about."""
    methods_by_remark: dict[str, list[str]] = {}
    for method, remark in remarks:
        methods_by_remark.setdefault(remark, []).append(method)
    return [(list_methods(methods), remark) for remark, methods in methods_by_remark.items()]


def group_warnings(fits: Iterable[FitResult]) -> list[tuple[str, str]]:
    """Each warning once, after the list of the methods that gave it. Numbers that differ become a range."""
    alike: dict[str, list[tuple[str, str]]] = {}
    for fit in fits:
        for warning in fit.warnings:
            without_numbers = _QUOTED_OR_NUMBER.sub(lambda match: "#" if match[1] else match[0], warning)
            alike.setdefault(without_numbers, []).append((fit.method, warning))
    grouped = []
    for group in alike.values():
        methods = dict.fromkeys(method for method, _ in group)
        grouped.append((list_methods(methods), _with_ranges([warning for _, warning in group])))
    return grouped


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
