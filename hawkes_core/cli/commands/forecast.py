"""``hawkes-lab forecast``: fit what precedes a moment, and say what comes after it."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from hawkes_core.analysis.areas.rate_ratios import about_covariates
from hawkes_core.analysis.forecast.basis import fit_before, magnitude_limit
from hawkes_core.analysis.forecast.cautions import disclaimer
from hawkes_core.analysis.forecast.findings import about_areas, about_forecast, about_hot_spots, cell_label, chance
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.hindsight import with_what_happened
from hawkes_core.analysis.forecast.magnitude_chances import Chances, chances, why_no_chances
from hawkes_core.analysis.forecast.prediction import Forecast, by_magnitude_name, check, forecast
from hawkes_core.analysis.forecast.written import written_areas
from hawkes_core.cli.fitting import announce, fit_progress
from hawkes_core.cli.forecasting import status_until_stopped
from hawkes_core.cli.options.data import data_options, describe_notice, load_with_progress
from hawkes_core.cli.options.fit import fit_options
from hawkes_core.cli.options.forecast import forecast_options
from hawkes_core.cli.outputs import OutputFolder
from hawkes_core.cli.terminal import first_rows
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitSettings
from hawkes_core.events import Catalogue
from hawkes_core.io import DataOptions, Loaded, csep, load
from hawkes_core.io.area_geojson import area_geojson
from hawkes_core.io.export import to_csv_bytes
from hawkes_core.io.grid_geojson import to_geojson_bytes
from hawkes_core.runtime import stopping
from hawkes_core.text import counted, rounded

_FILES = (
    "forecast_grid.csv",
    "forecast_grid.geojson",
    "forecast_counts.csv",
    "forecast_hot_spots.csv",
    "forecast_chances.csv",
    "forecast_areas.csv",
    "forecast_areas.geojson",
    csep.GRIDDED,
    csep.CATALOGUES,
)


@click.command("forecast")
@click.option("--at", metavar="TIME", help="The start; only earlier events are used. Default: the end of the data.")
@click.option(
    "--max-magnitude", type=float, help="The largest that an event may have. Default: one above the largest on record."
)
@click.option("--csep", "with_csep", is_flag=True, help="Add the forecast in pyCSEP's two formats to --out.")
@forecast_options(out_help="Write the grid (CSV and GeoJSON), the counts, the hot spots and any areas to this folder.")
@fit_options
@data_options
def command(
    file: Path,
    options: DataOptions,
    settings: FitSettings,
    method: str,
    at: str | None,
    max_magnitude: float | None,
    with_csep: bool,
    horizon: float,
    cell_size: float | None,
    out: Path | None,
    as_json: bool,
) -> None:
    """Fit the events in FILE that precede a moment, and forecast from there."""
    check(horizon, settings.seed)
    if settings.test_start is not None:
        raise click.UsageError("A forecast fits every event before --at, so it cannot go with --test-start.")
    if with_csep and out is None:
        raise click.UsageError("--csep writes files, so it needs --out.")
    folder = None if out is None else OutputFolder(out, _FILES)
    whole = load_with_progress(file, options)
    events, recorded_later = _earlier(whole, at)
    magnitude_limit(events, max_magnitude)  # so that a wrong limit costs no fit
    if with_csep and (reason := csep.why_no_csep(events)):
        raise HawkesError(f"{reason} Leave out --csep.")
    if events.window.area > 0:
        Grid.over(events, cell_size)  # so that a wrong size costs no fit
    with status_until_stopped("Stopped, with no forecast.") as status:
        with fit_progress(method) as progress:
            basis = fit_before(events, at, method, settings, stop=stopping.current_stop(), progress=progress)
        assert basis.fit is not None
        announce(basis.fit)
        result = forecast(
            replace(basis, recorded_later=recorded_later),
            at,
            horizon,
            cell_size=cell_size,
            max_magnitude=max_magnitude,
            seed=settings.seed,
            progress=lambda share: status.update(f"Simulating: {share:.0%}"),
        )
        outlook = None
        if why_no_chances(result) is None:
            outlook = chances(result, progress=lambda share: status.update(f"Chances by magnitude: {share:.0%}"))
    hindsight, left_out = with_what_happened(result, whole.catalogue) if recorded_later else (result, 0)
    cautions = [*result.warnings, *(outlook.warnings if outlook else ())]
    for warning in cautions:
        click.echo(f"Warning: {warning}", err=True)
    summary = result.to_dict() | {
        "by_period": _by_period(outlook),
        "n_fitted": len(basis.fit.split.fit),
        "covariates": basis.fit.to_dict()["covariates"],
        "warnings": [*basis.fit.warnings, *cautions],
    }
    try:
        if folder is not None:
            folder.write(_files(result, outlook, summary, with_csep))
    finally:
        click.echo(json.dumps(summary, allow_nan=False) if as_json else _text(hindsight, outlook, left_out))


def _by_period(outlook: Chances | None) -> dict[str, Any]:
    if outlook is None:
        return {}
    return {str(period): by_magnitude_name(rows) for period, rows in outlook.table.groupby("period", sort=False)}


def _earlier(whole: Loaded, at: str | None) -> tuple[Catalogue, bool]:
    """The file read again with the period ending at ``at``, and whether it goes on after that.

    Cutting the catalogue instead would let later events decide the window, the types and the outliers.
    """
    loaded = whole
    later = False
    if at is not None:
        start = whole.catalogue.model_time(at)
        if start <= whole.catalogue.t[0]:
            raise HawkesError(f"No event precedes {at}: the first is at {whole.first_time}. Choose a later --at.")
        later = bool(start <= whole.catalogue.t[-1])
        if whole.options.end is None or start < whole.catalogue.end:
            loaded = load(whole.table, whole.options.replace(end=at))
    for reason, count in loaded.dropped.items():
        click.echo(f"Dropped {count:,} of {len(loaded.table):,} rows: {reason}.", err=True)
    for notice in loaded.notices:
        click.echo(f"Note: {describe_notice(notice)}", err=True)
    return loaded.catalogue, later


def _files(result: Forecast, outlook: Chances | None, summary: dict[str, Any], with_csep: bool) -> dict[str, bytes]:
    cells = result.cells()
    files = {
        "forecast_grid.csv": to_csv_bytes(cells),
        "forecast_grid.geojson": to_geojson_bytes(cells, summary),
        "forecast_counts.csv": to_csv_bytes(result.summary()),
        "forecast_hot_spots.csv": to_csv_bytes(result.hot_spots()),
    }
    if outlook is not None:
        files["forecast_chances.csv"] = to_csv_bytes(outlook.table)
    if result.area_runs is not None:
        by_area = result.by_area()
        files["forecast_areas.csv"] = to_csv_bytes(by_area)
        files["forecast_areas.geojson"] = area_geojson(by_area, result.basis.events)
    if with_csep:
        files[csep.GRIDDED] = csep.gridded_bytes(result)
        files[csep.CATALOGUES] = csep.catalogues_bytes(result)
    return files


def _text(result: Forecast, outlook: Chances | None, left_out: int) -> str:
    formats: Any = {"mean": rounded, "expected": rounded, "times_average": rounded, "probability": chance}
    findings = about_forecast(result)
    if left_out:
        findings.append(f"That leaves out {counted(left_out, 'event')} beyond the earlier events' box or types.")
    parts = [" ".join(findings), result.summary().to_string(index=False, formatters=formats)]
    if outlook is not None and result.law is not None:
        heading = f"The chance of at least one event from each magnitude up to the limit of {result.law.largest:g}:"
        parts.append(f"{heading}\n{outlook.probabilities().map(chance).reset_index().to_string(index=False)}")
    if len(spots := result.hot_spots()):
        cell = cell_label(result.grid, result.basis.events)
        heading = f"Hot spots, in cells of {cell}. {' '.join(about_hot_spots(result))}"
        parts.append(f"{heading}\n{spots.to_string(index=False, formatters=formats)}")
    if result.area_runs is not None:
        by_area = result.by_area()
        written = written_areas(result, by_area)
        parts.append(f"{' '.join(about_areas(result, by_area))}\n{first_rows(written.to_string(index=False))}")
    if result.basis.fit is not None and result.basis.fit.covariates:
        parts.append(" ".join(about_covariates(result.basis.fit)))
    return "\n\n".join([*parts, disclaimer(result.basis.events)])
