"""The one caution about all the types that have too few fitted events."""

from collections.abc import Iterator

import numpy as np

from hawkes_core.declarations.notices import Notice, Remedy
from hawkes_core.estimators.problem import Problem
from hawkes_core.events.common_types import OTHER, commonest_first
from hawkes_core.model import HawkesModel
from hawkes_core.text import counted, listed

_FEW_EVENTS = 30
"""A rate from fewer events than this has a standard error of over 18%."""
_MOST_NAMED = 3
"""Further types are counted, to keep the sentence short."""


def about_rare_types(problem: Problem, model: HawkesModel) -> Iterator[Notice]:
    counts = dict(zip(model.type_names, problem.counts, strict=True))
    unseen = [name for name, count in counts.items() if count == 0]
    rare = [name for name, count in counts.items() if 0 < count < _FEW_EVENTS and model.triggering is not None]
    sentences = []
    if len(rare) == 1:
        sentences.append(
            f"{_name(rare)} has only {counted(counts[rare[0]], 'fitted event')}, so its numbers are rough."
        )
    elif rare:
        sentences.append(f"{_name(rare)} have under {_FEW_EVENTS} fitted events each, so their numbers are rough.")
    if unseen:
        has_none = "has no fitted event. It" if len(unseen) == 1 else "have no fitted event. Each"
        sentences.append(f"{_name(unseen)} {has_none} keeps a rate of half an event and triggers nothing known.")
    if sentences:
        yield Notice("rare-types", " ".join(sentences), _folding(problem))


def _name(type_names: list[str]) -> str:
    """The subject of a sentence."""
    quoted = [f"'{name}'" for name in type_names[:_MOST_NAMED]]
    if len(type_names) > _MOST_NAMED:
        quoted.append(f"{len(type_names) - _MOST_NAMED} more")
    return f"{'Type' if len(type_names) == 1 else 'Types'} {listed(quoted)}"


def _folding(problem: Problem) -> Remedy | None:
    """Keeps as many types as leaves enough events in each, and in the one that the rest are folded into.

    Events with magnitudes usually have their types from bins of those, which the reader never folds.
    """
    if problem.events.magnitudes is not None:
        return None
    counts = problem.counts[commonest_first(problem.events)]
    for n_kept in range(len(counts) - 2, 0, -1):
        if min(np.min(counts[:n_kept]), np.sum(counts[n_kept:])) >= _FEW_EVENTS:
            return Remedy(f'Fold the rare types into "{OTHER}"', {"max_types": n_kept + 1})
    return None
