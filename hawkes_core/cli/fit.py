"""``hawkes-lab fit``: fit methods to a file and compare them."""

import json
import tempfile
from collections.abc import Callable
from pathlib import Path

import click

from hawkes_core.analysis.cluster import open_executor
from hawkes_core.analysis.executor import Executor
from hawkes_core.analysis.uncertainty import Intervals, intervals
from hawkes_core.cli import fit_report
from hawkes_core.cli.data_options import data_options, load_and_report
from hawkes_core.cli.fit_options import fit_options
from hawkes_core.cli.scheduler_option import scheduler_option
from hawkes_core.cli.terminal import INTERRUPTED, Status, stop_on_interrupt
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import (
    DEFAULT_METHODS,
    METHODS,
    FitResult,
    FitSettings,
    FitStopped,
    Progress,
    estimate_seconds,
    fit,
)
from hawkes_core.estimators.registry import find_method
from hawkes_core.events import Catalogue
from hawkes_core.events.clock import describe_duration
from hawkes_core.io import DataOptions
from hawkes_core.kernels import pool

_LONG_SECONDS = 10


@click.command("fit")
@click.option(
    "--method",
    "-m",
    multiple=True,
    metavar="A,B,...",
    help=f"Any of {', '.join(METHODS)}; or all. Default: {', '.join(DEFAULT_METHODS)}.",
)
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
    methods, named = _chosen(method)
    loaded = load_and_report(file, options)
    seconds, skipped = _plan(loaded.catalogue, methods, named, settings)
    if out is not None:
        _check_folder(out)
    with open_executor(scheduler if with_intervals else None) as executor, stop_on_interrupt() as stop:
        fits, failed = _fit_each(loaded.catalogue, seconds, settings, stop)
        bounds = _find_intervals(fits, executor, stop) if with_intervals else None
        interrupted = stop()
        if fits:
            summary = fit_report.summary(fits, skipped | failed, bounds)
            try:
                if out is not None:
                    fit_report.write(out, loaded, settings, fits, summary, bounds)
                    click.echo(f"Wrote the tables and {fit_report.PROJECT} to {out}.", err=True)
            finally:  # a full disk must not cost the printed results, nor a closed pipe the files
                click.echo(json.dumps(summary, allow_nan=False) if as_json else fit_report.text(fits, bounds))
    if interrupted:
        click.echo("Stopped." if fits else "Stopped before the first step, so there is nothing to keep.", err=True)
        raise click.exceptions.Exit(INTERRUPTED)
    if failed:
        raise HawkesError(" ".join(dict.fromkeys(failed.values())))


def _chosen(words: tuple[str, ...]) -> tuple[list[str], set[str]]:
    """The methods in order, and those among them that the user named."""
    names = [name.strip().lower() for word in words for name in word.split(",") if name.strip()]
    if words and not names:
        raise HawkesError(f"--method is empty. Choose from: {', '.join(METHODS)}.")
    named = {find_method(name).name for name in names if name != "all"}
    methods = [method for name in names for method in (METHODS if name == "all" else [name])]
    return list(dict.fromkeys(methods or DEFAULT_METHODS)), named


def _plan(
    catalogue: Catalogue, methods: list[str], named: set[str], settings: FitSettings
) -> tuple[dict[str, float], dict[str, str]]:
    """Rough seconds for each method that can run, and why the others cannot. For a named one that is an error."""
    seconds, skipped = {}, {}
    for method in methods:
        try:
            seconds[method] = estimate_seconds(catalogue, method, settings)
        except HawkesError as error:
            if method in named:
                raise
            skipped[method] = str(error)
    if not seconds:
        raise HawkesError(skipped[methods[0]])
    for method, reason in skipped.items():
        click.echo(f"Skipped {method}: {reason}", err=True)
    if (total := sum(seconds.values())) >= _LONG_SECONDS:
        parts = ", ".join(f"{method} {_roughly(time)}" for method, time in seconds.items() if time >= 1)
        detail = f" ({parts})" if len(seconds) > 1 else ""
        click.echo(f"This takes roughly {_roughly(total)}{detail}. Ctrl-C stops and keeps the best so far.", err=True)
    return seconds, skipped


def _roughly(seconds: float) -> str:
    return describe_duration(float(f"{seconds:.1g}" if seconds < 55 else round(seconds / 60) * 60) / 86400, True)


def _check_folder(folder: Path) -> None:
    """Before the fit, so that a wrong path costs no work."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise HawkesError(f"Nothing can be written to '{folder}' ({error.strerror}). Choose another --out.") from None


def _fit_each(
    catalogue: Catalogue, methods: dict[str, float], settings: FitSettings, stop: Callable[[], bool]
) -> tuple[list[FitResult], dict[str, str]]:
    """One method's failure does not cost the others' results."""
    fits, failed, status = [], {}, Status()
    for method in methods:
        if stop():
            break

        def show(point: Progress, method: str = method) -> None:
            validation = "" if point.validation_nll is None else f", validation {point.validation_nll:.4f}"
            status.update(
                f"{method}: step {point.step}, train {point.train_nll:.4f}{validation}, {point.seconds:.0f} s"
            )

        status.update(f"{method}: starting (the first run after installing compiles for up to a minute)")
        try:
            result = fit(catalogue, method, settings, progress=show, stop=stop)
        except FitStopped:
            break
        except HawkesError as error:
            failed[method] = str(error)
            continue
        finally:
            status.clear()
        fits.append(result)
        status.say(f"{method}: {'stopped' if result.stopped else 'done'} after {result.seconds:.1f} s")
        for warning in result.warnings:
            status.say(f"  Warning: {warning}")
    return fits, failed


def _find_intervals(fits: list[FitResult], executor: Executor, stop: Callable[[], bool]) -> dict[str, Intervals]:
    """Neither a failure nor Ctrl-C costs the fits, or the intervals already found."""
    found, status = {}, Status()
    for result in (result for result in fits if result.excitation is not None):

        def show(fraction: float, method: str = result.method) -> None:
            status.update(f"{method}: bootstrap {fraction:.0%} done")

        try:
            with pool.stoppable(stop):
                found[result.method] = intervals(result, progress=show, executor=executor)
        except pool.Stopped:
            break
        except HawkesError as error:
            status.say(f"{result.method}: no intervals. {error}")
            continue
        finally:
            status.clear()
        for note in found[result.method].notes:
            status.say(f"{result.method}: {note}")
    return found
