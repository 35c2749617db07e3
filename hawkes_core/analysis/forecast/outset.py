"""What is known at the start of a forecast."""

from dataclasses import dataclass

import numpy as np

from hawkes_core.analysis.forecast.aftershocks.sequences import Sequence, find_sequences
from hawkes_core.analysis.forecast.basis import Basis
from hawkes_core.arrays import Bools
from hawkes_core.events import Catalogue
from hawkes_core.model import HawkesModel
from hawkes_core.simulation.magnitudes import MagnitudeLaw


@dataclass(frozen=True, eq=False)
class Outset:
    basis: Basis
    start: float
    history: Catalogue
    model: HawkesModel
    """With its level fixed."""
    law: MagnitudeLaw | None
    sequences: tuple[Sequence, ...]
    """Those of recent large shocks."""
    parents: Catalogue
    """The rest of the history, whose offspring the model forecasts."""
    claimed: Bools
    """[event of the history]: it belongs to a sequence, and so is not among the parents."""

    @classmethod
    def at(cls, basis: Basis, start: float) -> "Outset":
        history = basis.events.before(start)
        model = basis.model.with_fixed_level(history)
        law = basis.magnitude_law(start)
        if law is None or not basis.follows_sequences(start):
            return cls(basis, start, history, model, law, (), history, np.zeros(len(history), dtype=bool))
        sequences, claimed = find_sequences(history, start, basis.model, law)
        return cls(basis, start, history, model, law, sequences, history.select(~claimed), claimed)
