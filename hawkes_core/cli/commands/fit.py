"""``hawkes-lab fit``: fit methods to a file and compare them."""

import json
from collections.abc import Callable
from pathlib import Path

import click

from hawkes_core.analysis.uncertainty import Intervals, intervals
from hawkes_core.cli import fit_output
from hawkes_core.cli.fitting import check_folder, choose_methods, fit_each, method_option, plan_fits
from hawkes_core.cli.options.data import data_options, load_and_report
from hawkes_core.cli.options.fit import fit_options
from hawkes_core.cli.options.scheduler import scheduler_option
from hawkes_core.cli.terminal import INTERRUPTED, Status, stop_on_interrupt
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import (
    FitResult,
    FitSettings,
)
from hawkes_core.io import DataOptions
from hawkes_core.runtime import stopping
from hawkes_core.runtime.dask_cluster import open_executor
from hawkes_core.runtime.executor import Executor


@click.command("fit")
@method_option
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Write tables, and a project that the app opens, to this folder.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object; all else goes to standard error.")
@click.option("--intervals", "with_intervals", is_flag=True, help="Add 95% intervals. Some methods need 40 refits.")
@scheduler_option
@fit_options
@data_options
def command(
    file: Path,
    options: DataOptions,
    settings: FitSettings,
    method: tuple[str, ...],
    out: Path | None,
    as_json: bool,
    with_intervals: bool,
    scheduler: str | None,
) -> None:
    """Fit methods to the events in FILE and compare their scores. Ctrl-C stops and keeps the best state so far."""
    methods, named = choose_methods(method)
    loaded = load_and_report(file, options)
    seconds, skipped = plan_fits(loaded.catalogue, methods, named, settings)
    if out is not None:
        check_folder(out)
    with open_executor(scheduler if with_intervals else None) as executor, stop_on_interrupt() as stop:
        fits, failed = fit_each(loaded.catalogue, seconds, settings, stop)
        bounds = _find_intervals(fits, executor, stop) if with_intervals else None
        interrupted = stop()
        if fits:
            summary = fit_output.summary(fits, skipped | failed, bounds)
            try:
                if out is not None:
                    fit_output.write(out, loaded, settings, fits, summary, bounds)
                    click.echo(f"Wrote the tables and {fit_output.PROJECT} to {out}.", err=True)
            finally:  # a full disk must not cost the printed results, nor a closed pipe the files
                click.echo(json.dumps(summary, allow_nan=False) if as_json else fit_output.text(fits, bounds))
    if interrupted:
        click.echo("Stopped." if fits else "Stopped before the first step, so there is nothing to keep.", err=True)
        raise click.exceptions.Exit(INTERRUPTED)
    if failed:
        raise HawkesError(" ".join(dict.fromkeys(failed.values())))


def _find_intervals(fits: list[FitResult], executor: Executor, stop: Callable[[], bool]) -> dict[str, Intervals]:
    """Neither a failure nor Ctrl-C costs the fits, or the intervals already found."""
    found, status = {}, Status()
    for result in (result for result in fits if result.excitation is not None):

        def show(fraction: float, method: str = result.method) -> None:
            status.update(f"{method}: bootstrap {fraction:.0%} done")

        try:
            with stopping.stoppable(stop):
                found[result.method] = intervals(result, progress=show, executor=executor)
        except stopping.Stopped:
            break
        except HawkesError as error:
            status.say(f"{result.method}: no intervals. {error}")
            continue
        finally:
            status.clear()
        for note in found[result.method].notes:
            status.say(f"{result.method}: {note}")
    return found
