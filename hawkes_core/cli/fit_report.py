"""What ``hawkes-lab fit`` prints and writes."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hawkes_core.analysis.comparison import baseline
from hawkes_core.estimators import FitResult, FitSettings
from hawkes_core.io import Loaded
from hawkes_core.io.export import replacing, to_csv_bytes
from hawkes_core.io.project import SUFFIX, Project, save_project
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


def summary(fits: Sequence[FitResult], skipped: Mapping[str, str]) -> dict[str, Any]:
    """The JSON object. Scripts rely on its names: add to them, and never rename one."""
    catalogue, split = fits[0].catalogue, fits[0].split
    return {
        "types": list(catalogue.type_names),
        "n_train": len(split.fit),
        "n_validation": len(split.validation or ()),
        "n_test": len(split.test or ()),
        "time_unit": catalogue.time_unit,
        "length_unit": catalogue.length_unit,
        "fits": {result.method: _entry(result) for result in fits},
        "skipped": dict(skipped),
    }


def _entry(result: FitResult) -> dict[str, Any]:
    return result.to_dict() | {"stopped": result.stopped}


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


def text(fits: Sequence[FitResult]) -> str:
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
    ranked = (by_method[method] for method in board["method"])
    if best := next((result for result in ranked if result.excitation is not None), None):
        lines += ["Radius is the spectral radius: offspring per event in the long run.", "", *_excitation(best)]
    return "\n".join(lines)


def _excitation(result: FitResult) -> list[str]:
    assert result.excitation is not None
    names = result.catalogue.type_names
    columns = [["", *(f"{number} {name}" for number, name in enumerate(names, 1))]]
    columns += [[str(n), *(f"{value:.3f}" for value in column)] for n, column in enumerate(result.excitation.T, 1)]
    return [
        f"Excitation by {result.method}: events of each type (column) that follow directly from one event (row).",
        "This is association, not proof of cause.",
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
    folder: Path, loaded: Loaded, settings: FitSettings, fits: Sequence[FitResult], numbers: Mapping[str, Any]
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
    for name, content in files.items():
        with replacing(folder / name) as stream:
            stream.write(content)
    notice = CHICAGO_NOTICE if loaded.options.preset == "chicago" else ""
    project = Project(loaded.catalogue, fits, settings=settings, options=loaded.options, notice=notice)
    save_project(project, folder / PROJECT)
