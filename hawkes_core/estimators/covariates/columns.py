"""From a covariate's name to its values in each area, and to a step in it that a reader can picture."""

import math
import re
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Bools, Floats
from hawkes_core.errors import HawkesError
from hawkes_core.estimators.covariates.effect import Step
from hawkes_core.events.regions.areas import Areas
from hawkes_core.text import counted, listed, round_near

_LOGARITHM = re.compile(r"log\((.+)\)")
_NAMED_AS_LOGARITHM = re.compile(r"(^|[^a-z])(log|ln)([^a-z]|$)", re.IGNORECASE)
_BASES = (math.e, 10, 2)
_LOGARITHM_ROUNDING = 0.01
"""Of its range. A stored logarithm, and the column that it was taken of, have both been rounded."""
_MISSING_CODE = re.compile(r"-(\d)\1{2,}")
_CODE_STANDS_OUT = 5
"""A code is this many times as far below zero as any true value."""
_MOST_NAMED = 3
"""A message names this many areas, and counts the others."""


class Covariate(NamedTuple):
    name: str
    values: Floats
    """[area]"""
    step: Step


def offered_names(areas: Areas) -> list[str]:
    """The layer's columns that vary, each followed by its logarithm where it has one."""
    names = []
    for name, values in areas.columns.items():
        n_distinct = len(np.unique(values[np.isfinite(values)]))
        if n_distinct > 1:
            names.append(name)
        if n_distinct > 2 and (values > 0).all() and not _NAMED_AS_LOGARITHM.search(name):
            names.append(f"log({name})")
    return names


def find_covariate(areas: Areas, name: str) -> Covariate:
    """``name`` is a column's, or ``log(column)`` for its natural logarithm."""
    logarithm = None if name in areas.columns else _LOGARITHM.fullmatch(name)
    column = name if logarithm is None else logarithm[1]
    values = _complete_column(areas, column)
    if logarithm is None:
        return Covariate(name, values, _step(areas, name))
    if (values <= 0).any():
        raise HawkesError(
            f"'{column}' is zero or negative in {_some(areas, values <= 0)}, so it has no logarithm there. "
            "Use the column itself."
        )
    return Covariate(name, np.log(values), Step(math.log(2), f"twice the {column}"))


def _complete_column(areas: Areas, column: str) -> Floats:
    if column not in areas.columns:
        choices = f"Choose from: {', '.join(areas.columns)}." if areas.columns else "It has no column of numbers."
        raise HawkesError(f"{areas.name} has no column of numbers called '{column}'. {choices}")
    values = areas.columns[column]
    if (missing := ~np.isfinite(values)).any():
        raise HawkesError(
            f"'{column}' has a missing value in {_some(areas, missing)}. Fill in the values, or remove those areas "
            "from the layer: their ground then gets a background rate of its own."
        )
    if (coded := _missing_value_codes(values)).any():
        raise HawkesError(
            f"'{column}' is {values[coded][0]:.0f} in {_some(areas, coded)}, which looks like a code for a missing "
            "value. Fill in the values, or remove those areas from the layer."
        )
    if np.allclose(values, values[0], rtol=1e-12, atol=0):
        raise HawkesError(
            f"'{column}' is constant: it is {values[0]:g} in every area of the study region, so it cannot explain "
            "why their rates differ. Choose another covariate."
        )
    return values


def _missing_value_codes(values: Floats) -> Bools:
    """[area]: numbers such as -9999 and -666666666, where they lie far below all the others."""
    is_code = np.array([bool(_MISSING_CODE.fullmatch(f"{value:.12g}")) for value in values])
    if is_code.all():
        return is_code
    return is_code & (values < _CODE_STANDS_OUT * min(values[~is_code].min(), 0))


def _some(areas: Areas, chosen: Bools) -> str:
    """Such as '5 areas (A, B, C and 2 more)'."""
    numbers = np.flatnonzero(chosen)
    names = [areas.names[number] for number in numbers[:_MOST_NAMED]]
    if len(numbers) > _MOST_NAMED:
        names.append(f"{len(numbers) - _MOST_NAMED:,} more")
    return f"{counted(len(numbers), 'area')} ({listed(names)})"


def _step(areas: Areas, name: str) -> Step:
    """From one value to the other if there are only two, a doubling for a logarithm, and otherwise a round amount."""
    values = areas.columns[name]
    distinct = np.unique(values)
    if len(distinct) == 2:
        low, high = distinct.tolist()
        return Step(high - low, f"a value of {high:g} rather than {low:g} for {name}")
    if (doubling := _doubling(areas, values)) is not None:
        return doubling
    size = round_near(float(values.std()))
    if (values == values.round()).all():
        size = max(size, 1.0)
    return Step(size, f"a rise of {size:,.10g} in {name}")


def _doubling(areas: Areas, values: Floats) -> Step | None:
    """For the logarithm of another column. A name alone would not tell the base, so the numbers must show it."""
    for name, others in areas.columns.items():
        if not (others > 0).all():
            continue
        for base in _BASES:
            if np.abs(values - np.log(others) / math.log(base)).max() < _LOGARITHM_ROUNDING * np.ptp(values):
                return Step(math.log(2, base), f"twice the {name}")
    return None
