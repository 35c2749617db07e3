"""``hawkes-lab backtest``: how a method's forecasts would have done, beside simpler ones."""

import json
from pathlib import Path
from typing import Any

import click

from hawkes_core.analysis.forecast.backtest import Backtest, backtest, window_starts
from hawkes_core.analysis.forecast.findings import about_backtest, cell_label
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.prediction import check
from hawkes_core.cli.fitting import announce, fit_progress
from hawkes_core.cli.forecasting import status_until_stopped
from hawkes_core.cli.options.data import data_options, load_and_report
from hawkes_core.cli.options.fit import fit_options
from hawkes_core.cli.options.forecast import forecast_options
from hawkes_core.cli.outputs import OutputFolder
from hawkes_core.estimators import FitSettings, fit
from hawkes_core.io import DataOptions
from hawkes_core.io.export import to_csv_bytes
from hawkes_core.runtime import stopping
from hawkes_core.text import rounded

_FILES = ("backtest.csv", "backtest_windows.csv")


@click.command("backtest")
@forecast_options(out_help="Write the summary and each window's counts to this folder.")
@fit_options
@data_options
def command(
    file: Path,
    options: DataOptions,
    settings: FitSettings,
    method: str,
    horizon: float,
    cell_size: float | None,
    out: Path | None,
    as_json: bool,
) -> None:
    """Fit the earlier events in FILE, forecast each period of the test span, and score that."""
    check(horizon, settings.seed)
    if settings.all_data:
        raise click.UsageError("A backtest needs a test span, so it cannot go with --all-data.")
    folder = None if out is None else OutputFolder(out, _FILES)
    events = load_and_report(file, options).catalogue
    # These checks come first, so that a mistake costs no fit.
    window_starts(events, settings.split(events), horizon)
    if events.window.area > 0:
        Grid.over(events, cell_size)
    with status_until_stopped("Stopped, with no backtest.") as status:
        with fit_progress(method) as progress:
            result = fit(events, method, settings, progress=progress, stop=stopping.current_stop())
        stopping.checkpoint()
        announce(result)
        test = backtest(
            result,
            horizon,
            cell_size=cell_size,
            seed=settings.seed,
            progress=lambda share: status.update(f"Forecasting: {share:.0%}"),
        )
    for warning in test.warnings:
        click.echo(f"Warning: {warning}", err=True)
    numbers = test.to_dict() | {"findings": about_backtest(test), "warnings": [*result.warnings, *test.warnings]}
    try:
        if folder is not None:
            tables = {"backtest.csv": test.summary(), "backtest_windows.csv": test.windows()}
            folder.write({name: to_csv_bytes(table) for name, table in tables.items()})
    finally:
        click.echo(json.dumps(numbers, allow_nan=False) if as_json else _text(test))


def _text(test: Backtest) -> str:
    table = test.summary().drop(columns=["delta_1", "delta_2"])
    formats: Any = dict.fromkeys(["coverage", "top_1", "top_5", "top_10"], "{:.1%}".format)
    formats |= dict.fromkeys(["expected", "median_width", "interval_score"], rounded)
    cells = f"The top shares of the area are made of cells of {cell_label(test.grid, test.fit.catalogue)}."
    return "\n\n".join([" ".join(about_backtest(test)), table.to_string(index=False, formatters=formats), cells])
