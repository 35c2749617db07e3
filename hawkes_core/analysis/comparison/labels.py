"""What methods are called in tables, charts and sentences."""

from collections.abc import Iterable

from hawkes_core.estimators import METHODS
from hawkes_core.text import listed

TRUTH = "truth"
"""Stands in for a method's name where a simulation's true model is shown beside the fits."""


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
