"""The JSON object of ``hawkes-lab fit``. Scripts rely on its names: add to them, and never rename one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hawkes_core.analysis.comparison.board import GAP_COLUMNS
from hawkes_core.analysis.residuals.diagnosis import residual_ks_p
from hawkes_core.analysis.uncertainty.interval import Intervals
from hawkes_core.cli.fitting import FitBatch


def json_object(batch: FitBatch, board: pd.DataFrame, intervals: Mapping[str, Intervals] | None) -> dict[str, Any]:
    """``intervals`` is None unless they were asked for."""
    catalogue = batch.loaded.catalogue
    split = batch.fits[0].split
    gaps = board[GAP_COLUMNS].to_dict("index")
    entries = {}
    for result in batch.fits:
        entry = result.to_dict() | {"stopped": result.stopped, "residual_ks_p": residual_ks_p(result)}
        for name in GAP_COLUMNS:
            entry[name] = None if split.test is None else gaps[result.method][name]
        if intervals is not None:
            entry |= _bounds(intervals.get(result.method))
        entries[result.method] = entry
    return {
        "types": list(catalogue.type_names),
        "n_train": len(split.fit),
        "n_validation": len(split.validation or ()),
        "n_test": len(split.test or ()),
        "time_unit": catalogue.time_unit,
        "length_unit": catalogue.length_unit,
        "fits": entries,
        "skipped": batch.skipped,
    }


def _bounds(intervals: Intervals | None) -> dict[str, Any]:
    """Null for a method without intervals, and for a single bound that does not exist."""
    bounds: dict[str, Any] = {
        "intervals_from": None if intervals is None else intervals.source,
        "interval_notes": None if intervals is None else list(intervals.notes),
    }
    for name in ("excitation", "decay", "spectral_radius"):
        interval = None if intervals is None else intervals.quantities.get(name)
        for side in ("low", "high"):
            values = getattr(interval, side, np.nan)
            bounds[f"{name}_{side}"] = np.where(np.isfinite(values), values, np.array(None)).tolist()
    return bounds
