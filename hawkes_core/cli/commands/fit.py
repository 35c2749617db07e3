"""``hawkes-lab fit``: fit methods to a file and compare them."""

import json
from collections.abc import Callable
from pathlib import Path

import click

from hawkes_core.analysis.comparison.board import score_table
from hawkes_core.analysis.comparison.ranking import leading
from hawkes_core.analysis.excitation.evidence import Evidence, gather_evidence
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.analysis.residuals.diagnosis import Diagnosis, diagnose
from hawkes_core.analysis.uncertainty import Intervals, intervals, quick_intervals
from hawkes_core.cli.fit_output import areas, files, printed
from hawkes_core.cli.fit_output.as_json import json_object
from hawkes_core.cli.fitting import FitBatch, method_option
from hawkes_core.cli.options.data import data_options
from hawkes_core.cli.options.fit import fit_options
from hawkes_core.cli.options.scheduler import scheduler_option
from hawkes_core.cli.options.within import chosen_limit, within_option
from hawkes_core.cli.outputs import OutputFolder
from hawkes_core.cli.terminal import Status, stop_on_interrupt
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult, FitSettings
from hawkes_core.io import DataOptions
from hawkes_core.io.attribution import attribute_events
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
@click.option("--intervals", "with_intervals", is_flag=True, help="Bootstrap the fits that have no 95% intervals.")
@click.option("--bootstrap", is_flag=True, help="Bootstrap every fit's intervals, with 40 refits each.")
@within_option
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
    bootstrap: bool,
    within: str | None,
    scheduler: str | None,
) -> None:
    """Fit methods to the events in FILE and compare their scores. Ctrl-C stops and keeps the best state so far."""
    folder = None if out is None else OutputFolder(out, (*files.NAMES, *areas.NAMES))
    batch = FitBatch(file, options, method, settings)
    limit = chosen_limit(within, batch.loaded.catalogue, settings)
    may_refit = with_intervals or bootstrap
    with open_executor(scheduler if may_refit else None) as executor, stop_on_interrupt() as stop:
        batch.run(stop)
        evidence = _find_evidence(batch.fits, limit, stop) if batch.fits else None
        bounds = _find_intervals(batch.fits, executor if may_refit else None, bootstrap, stop)
        diagnosis = _check_leading(batch.fits, stop)
        interrupted = stop()
        if batch.fits:
            board = score_table(batch.fits)
            by_area = areas.FitByArea.of_leading(batch.fits, evidence)
            numbers = {}
            if as_json or folder is not None:  # some of these take seconds, and the printed text has no use for them
                numbers = json_object(batch, board, bounds, evidence, diagnosis) | areas.json_members(by_area)
            try:
                if folder is not None:
                    attribution = attribute_events(options, file.expanduser())
                    contents = files.contents(batch, board, numbers, bounds, evidence, attribution)
                    folder.write(contents | areas.contents(by_area, batch.fits))
            finally:  # a full disk must not cost the printed results, nor a closed pipe the files
                if as_json:
                    click.echo(json.dumps(numbers, allow_nan=False))
                else:
                    summary = ExcitationSummary(batch.fits, intervals=bounds, evidence=evidence)
                    click.echo(printed.text(board, summary, by_area, diagnosis))
    batch.exit_unless_complete(interrupted)


def _find_evidence(fits: list[FitResult], limit: float | None, stop: Callable[[], bool]) -> Evidence | None:
    """None after Ctrl-C, which must not cost the fits or keep the user waiting."""
    status = Status()
    try:
        with stopping.stoppable(stop):
            return gather_evidence(fits, within=limit, progress=lambda _, doing: status.update(f"Working out {doing}"))
    except stopping.Stopped:
        return None
    finally:
        status.clear()


def _check_leading(fits: list[FitResult], stop: Callable[[], bool]) -> Diagnosis | None:
    """None without a leading fit, and after Ctrl-C. A failure does not cost the fits."""
    if stop() or (lead := leading(fits)) is None:
        return None
    status = Status()
    try:
        with stopping.stoppable(stop):
            return diagnose(lead, progress=lambda _, doing: status.update(f"Diagnostics: {doing}"))
    except stopping.Stopped:
        return None
    except HawkesError as error:
        status.say(f"{lead.method}: not checked. {error}")
        return None
    finally:
        status.clear()


def _find_intervals(
    fits: list[FitResult], executor: Executor | None, bootstrap: bool, stop: Callable[[], bool]
) -> dict[str, Intervals]:
    """Without an ``executor`` nothing is refitted, and only the leading fit's notes are told.

    Neither a failure nor Ctrl-C costs the fits, or the intervals already found.
    """
    by_method = {}
    status = Status()
    for result in fits:
        if result.excitation is None or stop():
            continue

        def show(fraction: float, method: str = result.method) -> None:
            status.update(f"{method}: bootstrap {fraction:.0%} done")

        status.update(f"{result.method}: finding the intervals")
        try:
            with stopping.stoppable(stop):
                if executor is None:
                    found = quick_intervals(result)
                else:
                    found = intervals(result, bootstrap=bootstrap, progress=show, executor=executor)
            by_method[result.method] = found
            notes = found.notes
        except stopping.Stopped:
            break
        except HawkesError as error:
            notes = (f"no intervals. {error}{' Add --intervals to run one.' if executor is None else ''}",)
        finally:
            status.clear()
        if executor is not None or result is leading(fits):
            for note in notes:
                status.say(f"{result.method}: {note}")
    return by_method
