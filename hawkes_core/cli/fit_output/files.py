"""The files that ``hawkes-lab fit --out`` writes. Scripts rely on their columns: add new ones at the end."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from hawkes_core.analysis.comparison.board import GAP_COLUMNS
from hawkes_core.analysis.excitation.evidence import Evidence
from hawkes_core.analysis.uncertainty.interval import Intervals
from hawkes_core.cli.fit_output.as_json import SHARE_NAMES
from hawkes_core.cli.fitting import FitBatch
from hawkes_core.estimators import FitResult
from hawkes_core.io.attribution import Attribution
from hawkes_core.io.export import to_csv_bytes
from hawkes_core.io.project.saving import SUFFIX, Project, project_bytes

PROJECT = f"project{SUFFIX}"
NAMES = (
    "fit.json",
    "leaderboard.csv",
    "excitation.csv",
    "training.csv",
    "dropped.csv",
    "intervals.csv",
    "near_repeats.csv",
    PROJECT,
)
_LEADERBOARD_COLUMNS = [
    "method",
    "train_nll",
    "validation_nll",
    "test_nll",
    "log_likelihood",
    "aic",
    "n_parameters",
    "seconds",
    "converged",
    "spectral_radius",
    "min_scale",
    "stopped",
    "gain_over_poisson",
    "warnings",
    *GAP_COLUMNS,
]
_INTERVAL_COLUMNS = ["method", "quantity", "source", "target", "estimate", "low", "high", "standard_error"]


def contents(
    batch: FitBatch,
    board: pd.DataFrame,
    json_object: Mapping[str, Any],
    intervals: Mapping[str, Intervals],
    evidence: Evidence | None,
    attribution: Attribution,
) -> dict[str, bytes]:
    """Each file by its name. A table with nothing to say still has its header."""
    fits = batch.fits
    tables = {
        "leaderboard.csv": _leaderboard(board, fits).join(_shares(json_object), on="method"),
        "excitation.csv": _stacked({result.method: result.summary() for result in fits}),
        "training.csv": _stacked({result.method: pd.DataFrame(list(result.history)) for result in fits}),
        "dropped.csv": batch.loaded.dropped_rows,
        "intervals.csv": _intervals(intervals),
        "near_repeats.csv": _near_repeats(evidence),
    }
    files = {"fit.json": json.dumps(json_object, allow_nan=False, indent=1).encode()}
    files |= {name: to_csv_bytes(table) for name, table in tables.items()}
    project = Project(
        batch.loaded.catalogue,
        fits,
        settings=batch.settings,
        options=batch.loaded.options,
        credit=attribution.credit,
        notice=attribution.notice,
    )
    return files | {PROJECT: project_bytes(project)}


def _leaderboard(board: pd.DataFrame, fits: Sequence[FitResult]) -> pd.DataFrame:
    """One row per fitted method, so the Poisson baseline has one only if it was asked for."""
    fitted = board[board.index.isin([result.method for result in fits])]
    return fitted.reset_index().rename(columns={"gain": "gain_over_poisson"})[_LEADERBOARD_COLUMNS]


def _shares(json_object: Mapping[str, Any]) -> pd.DataFrame:
    by_method = pd.DataFrame.from_dict(json_object["fits"], orient="index")
    return by_method[[*SHARE_NAMES, "expected_test"]].assign(prompt_within=json_object["prompt_within"])


def _near_repeats(evidence: Evidence | None) -> pd.DataFrame:
    if evidence is None or evidence.near_repeats is None:
        return pd.DataFrame(columns=["distance_from", "distance_to", "delay_from", "delay_to"])
    return evidence.near_repeats.to_frame()


def _stacked(by_method: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(by_method, names=["method", None]).droplevel(1)


def _intervals(by_method: Mapping[str, Intervals]) -> pd.DataFrame:
    if not by_method:
        return pd.DataFrame(columns=_INTERVAL_COLUMNS)
    tables = [intervals.to_frame().assign(method=method) for method, intervals in by_method.items()]
    return pd.concat(tables)[_INTERVAL_COLUMNS]
