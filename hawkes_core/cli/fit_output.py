"""What ``hawkes-lab fit`` prints and writes."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hawkes_core.analysis.comparison.board import baseline, gaps_to_best
from hawkes_core.analysis.residuals.diagnosis import residual_ks_p
from hawkes_core.analysis.uncertainty.interval import Intervals
from hawkes_core.estimators import FitResult, FitSettings
from hawkes_core.io import Loaded
from hawkes_core.io.export import replacing, to_csv_bytes
from hawkes_core.io.project.saving import SUFFIX, Project, save_project
from hawkes_core.io.samples import CHICAGO_NOTICE

PROJECT = f"project{SUFFIX}"
_COLUMNS = {
    "method": ("Method", "{}"),
    "n_parameters": ("Parameters", "{:,}"),
    "train_nll": ("Train NLL", "{:.4f}"),
    "test_nll": ("Test NLL", "{:.4f}"),
    "gain_over_poisson": ("Gain", "{:.4f}"),
    "aic": ("AIC", "{:,.1f}"),
    "spectral_radius": ("Radius", "{:.3f}"),
    "seconds": ("Seconds", "{:.1f}"),
    "warnings": ("Warnings", "{}"),
}


def summary(
    fits: Sequence[FitResult], skipped: Mapping[str, str], intervals: Mapping[str, Intervals] | None = None
) -> dict[str, Any]:
    """The JSON object. Scripts rely on its names: add to them, and never rename one."""
    catalogue, split = fits[0].catalogue, fits[0].split
    entries = {result.method: _entry(result) | {"residual_ks_p": residual_ks_p(result)} for result in fits}
    gaps = {} if split.test is None else gaps_to_best(fits).to_dict("index")
    for method, entry in entries.items():
        entry |= {name: gaps.get(method, {}).get(name) for name in ("gap", "gap_low", "gap_high", "tie")}
        if intervals is not None:
            entry |= _bounds(intervals.get(method))
    return {
        "types": list(catalogue.type_names),
        "n_train": len(split.fit),
        "n_validation": len(split.validation or ()),
        "n_test": len(split.test or ()),
        "time_unit": catalogue.time_unit,
        "length_unit": catalogue.length_unit,
        "fits": entries,
        "skipped": dict(skipped),
    }


def _entry(result: FitResult) -> dict[str, Any]:
    return result.to_dict() | {"stopped": result.stopped}


def _bounds(found: Intervals | None) -> dict[str, Any]:
    """Null for a method without them, and for a single bound that does not exist."""
    bounds: dict[str, Any] = {"intervals_from": found and found.source, "interval_notes": found and list(found.notes)}
    for name in ("excitation", "decay", "spectral_radius"):
        interval = found and found.quantities.get(name)
        for side in ("low", "high"):
            values = getattr(interval, side, np.nan)
            bounds[f"{name}_{side}"] = np.where(np.isfinite(values), values, np.array(None)).tolist()
    return bounds


def leaderboard(fits: Sequence[FitResult]) -> pd.DataFrame:
    """Best test score first; fits on all data, which have none, stay in their order."""
    poisson = None if fits[0].test_nll is None else baseline(fits[0].catalogue, fits[0].settings).test_nll
    rows = []
    for result in sorted(fits, key=lambda result: result.test_nll or 0.0):
        entry = {name: value for name, value in _entry(result).items() if not _is_list(name, value)}
        gain = None if poisson is None or result.test_nll is None else poisson - result.test_nll
        rows.append(
            {"method": result.method, **entry, "gain_over_poisson": gain, "warnings": " ".join(result.warnings)}
        )
    return pd.DataFrame(rows)


def _is_list(name: str, value: object) -> bool:
    return name in ("excitation", "decay") or isinstance(value, list | dict)


def text(fits: Sequence[FitResult], intervals: Mapping[str, Intervals] | None = None) -> str:
    catalogue, split = fits[0].catalogue, fits[0].split
    by_method, board = {result.method: result for result in fits}, leaderboard(fits)
    board["warnings"] = [len(by_method[method].warnings) or None for method in board["method"]]
    board["warnings"] = board["warnings"].astype("Int64").astype(object)
    columns = [
        [title, *("" if pd.isna(value) else form.format(value) for value in board[name])]
        for name, (title, form) in _COLUMNS.items()
        if board[name].notna().any()
    ]
    spans = {
        "history": split.fit.first,
        "fitted": len(split.fit),
        "validation": len(split.validation or ()),
        "test": len(split.test or ()),
    }
    counts = ", ".join(f"{count:,} {span}" for span, count in spans.items() if count)
    lines = [f"{catalogue.name}: {len(catalogue):,} events ({counts})", "", *_aligned(columns), ""]
    lines.append("NLL is the negative log-likelihood per event: lower is better.")
    if split.test is None:
        lines.append("Without test events these scores cannot rank the methods.")
    else:
        lines.append("Gain is how far the test NLL lies below that of a constant rate (poisson).")
        if tied := [method for method, tie in gaps_to_best(fits)["tie"].items() if tie]:
            lines.append(f"Tied with the best, within chance: {', '.join(map(str, tied))}.")
    ranked = (by_method[method] for method in board["method"])
    if best := next((result for result in ranked if result.excitation is not None), None):
        lines += [
            "Radius is the spectral radius: offspring per event in the long run.",
            "",
            *_excitation(best, (intervals or {}).get(best.method)),
        ]
    return "\n".join(lines)


def _excitation(result: FitResult, found: Intervals | None) -> list[str]:
    assert result.excitation is not None
    names = result.catalogue.type_names
    columns = [["", *(f"{number} {name}" for number, name in enumerate(names, 1))]]
    cells = np.char.mod("%.3f", result.excitation).astype(object)
    for pair in np.ndindex(cells.shape) if found else ():
        assert found is not None
        cells[pair] += f" ({found['excitation'].low[pair]:.3f} to {found['excitation'].high[pair]:.3f})"
    columns += [[str(n), *column] for n, column in enumerate(cells.T, 1)]
    return [
        f"Excitation by {result.method}: events of each type (column) that follow directly from one event (row).",
        "This is association, not proof of cause."
        + (f" In brackets: 95% intervals from {found.source}." if found else ""),
        "",
        *_aligned(columns),
    ]


def _aligned(columns: list[list[str]]) -> list[str]:
    """The first column to the left and the others to the right."""
    padded = [
        [(cell.rjust if position else cell.ljust)(max(map(len, column))) for cell in column]
        for position, column in enumerate(columns)
    ]
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def write(
    folder: Path,
    loaded: Loaded,
    settings: FitSettings,
    fits: Sequence[FitResult],
    numbers: Mapping[str, Any],
    intervals: Mapping[str, Intervals] | None = None,
) -> None:
    """Always the same files, so that none of an earlier run is left to be taken for this one's."""

    def by_method(frames: list[pd.DataFrame]) -> pd.DataFrame:
        stacked = pd.concat(frames, keys=[result.method for result in fits], names=["method", None])
        return stacked.droplevel(1)

    files = {
        "fit.json": json.dumps(numbers, allow_nan=False, indent=1).encode(),
        "leaderboard.csv": to_csv_bytes(leaderboard(fits)),
        "excitation.csv": to_csv_bytes(by_method([result.summary() for result in fits])),
        "training.csv": to_csv_bytes(by_method([pd.DataFrame(list(result.history)) for result in fits])),
        "dropped.csv": to_csv_bytes(loaded.dropped_rows),
    }
    tables = [found.to_frame().assign(method=method) for method, found in (intervals or {}).items()]
    titles = ["method", "quantity", "source", "target", "estimate", "low", "high", "standard_error"]
    files["intervals.csv"] = to_csv_bytes(pd.concat(tables)[titles] if tables else pd.DataFrame(columns=titles))
    for name, content in files.items():
        with replacing(folder / name) as stream:
            stream.write(content)
    notice = CHICAGO_NOTICE if loaded.options.preset == "chicago" else ""
    project = Project(loaded.catalogue, fits, settings=settings, options=loaded.options, notice=notice)
    save_project(project, folder / PROJECT)
