"""The JSON object of ``hawkes-lab fit``. Scripts rely on its names: add to them, and never rename one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hawkes_core.analysis.comparison.board import GAP_COLUMNS
from hawkes_core.analysis.comparison.ranking import leading
from hawkes_core.analysis.excitation.evidence import Evidence
from hawkes_core.analysis.parameters import parameters_with
from hawkes_core.analysis.quantities import expected_events
from hawkes_core.analysis.residuals.diagnosis import Diagnosis, residual_ks_p
from hawkes_core.analysis.shares.estimate import Shares
from hawkes_core.analysis.uncertainty.interval import Intervals
from hawkes_core.cli.fitting import FitBatch
from hawkes_core.estimators import FitResult

SHARE_NAMES = ("prompt_share", "prompt_low", "prompt_high", "slow_share")


def json_object(
    batch: FitBatch,
    board: pd.DataFrame,
    intervals: Mapping[str, Intervals],
    evidence: Evidence | None,
    diagnosis: Diagnosis | None,
) -> dict[str, Any]:
    """``evidence`` is None if Ctrl-C came before it.

    ``diagnosis`` is the leading fit's, where it could be made.
    """
    catalogue = batch.loaded.catalogue
    split = batch.fits[0].split
    gaps = board[GAP_COLUMNS].to_dict("index")
    near_repeats = None if evidence is None else evidence.near_repeats
    entries = {}
    for result in batch.fits:
        entry = result.to_dict() | {"stopped": result.stopped, "residual_ks_p": residual_ks_p(result)}
        for name in GAP_COLUMNS:
            entry[name] = None if split.test is None else gaps[result.method][name]
        entry |= _shares(None if evidence is None else evidence.shares.get(result.method))
        entry["expected_test"] = None if split.test is None else expected_events(result.model, catalogue, split.test)
        entry |= _bounds(intervals.get(result.method))
        entry |= parameters_with(result, intervals.get(result.method)).to_dict()
        entries[result.method] = entry
    return {
        "types": list(catalogue.type_names),
        "n_train": len(split.fit),
        "n_validation": len(split.validation or ()),
        "n_test": len(split.test or ()),
        "time_unit": catalogue.time_unit,
        "length_unit": catalogue.length_unit,
        "prompt_within": None if evidence is None else evidence.within,
        "triggering_p": None if near_repeats is None else near_repeats.p_value,
        "diagnostics": _diagnostics(leading(batch.fits), diagnosis),
        "fits": entries,
        "skipped": batch.skipped,
    }


def _diagnostics(lead: FitResult | None, diagnosis: Diagnosis | None) -> dict[str, Any] | None:
    if lead is None or diagnosis is None:
        return None
    uses = {name: {"grade": use.grade, "reason": use.reason} for name, use in diagnosis.uses._asdict().items()}
    return {"method": lead.method, "level": diagnosis.verdict.level, "headline": diagnosis.verdict.headline, **uses}


def _shares(shares: Shares | None) -> dict[str, float | None]:
    """Null for a fit that was stopped."""
    if shares is None:
        return dict.fromkeys(SHARE_NAMES)
    return dict(zip(SHARE_NAMES, (shares.prompt, shares.low, shares.high, shares.slow), strict=True))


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
