"""The parts of a forecast put together, in the same way for a forecast and for each window of a backtest."""

import numpy as np

from hawkes_core.analysis.forecast.aftershocks.simulation import continue_sequence
from hawkes_core.analysis.forecast.basis import Basis
from hawkes_core.analysis.forecast.buffer import Buffer
from hawkes_core.analysis.forecast.calibration.earlier import EarlierWindows, edges_around, window_length
from hawkes_core.analysis.forecast.calibration.spread import MEMORY, Calibration, Spread
from hawkes_core.analysis.forecast.calibration.track_record import RECORD_WINDOWS
from hawkes_core.analysis.forecast.outset import Outset
from hawkes_core.analysis.forecast.parts import from_background, from_buffer, from_parents
from hawkes_core.analysis.forecast.runs import Continuations, Report, Simulator
from hawkes_core.analysis.forecast.whole_runs import whole_runs
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.runtime import blas


@blas.single_threaded()
def continue_from(
    simulator: Simulator, spread: Spread | None, rng: np.random.Generator, progress: Report | None = None
) -> Continuations:
    """The background's families, the history's, a buffer's, and the sequences of recent large shocks."""
    outset = simulator.outset
    report = progress or (lambda _: None)
    factors = None if spread is None else spread.factors(rng)
    if outset.basis.uses_context:
        runs = whole_runs(simulator, rng, report, factors)
    else:
        runs = from_background(simulator, rng, lambda share: report(share / 2), factors)
        if outset.model.triggering is not None:
            runs += from_parents(simulator, outset.parents, rng, lambda share: report(0.5 + share / 2), factors)
            if (buffer := Buffer.after(outset.history, simulator.start, simulator.end)) is not None:
                runs += from_buffer(simulator, buffer, rng, factors)
    for sequence in outset.sequences:
        runs += continue_sequence(sequence, simulator, rng)
    return runs


def calibrate_before(outset: Outset, horizon: float) -> Calibration | None:
    """From the windows that lead up to the start. A stated model is taken as right, and has none."""
    if outset.basis.fit is None:
        return None
    history = outset.history
    length = window_length(history, history.end, horizon)
    edges = edges_around(history, history.end, length, before=MEMORY + RECORD_WINDOWS)
    return calibrate(outset.basis, history, edges)


@blas.single_threaded()
def calibrate(basis: Basis, events: Catalogue, edges: Floats) -> Calibration:
    assert basis.fit is not None
    fitted_types = basis.fit.catalogue.types[basis.fit.split.fit.events]
    fitted = np.r_[np.bincount(fitted_types, minlength=events.n_types), len(fitted_types)]
    return Calibration(EarlierWindows.of(basis.model, events, edges), fitted)
