"""``hawkes-lab experiment``: run one of the experiments on the paper's claims."""

import json
import shutil
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from hawkes_core.analysis.experiments import EXPERIMENTS, ExperimentResult, ExperimentStopped, display
from hawkes_core.analysis.experiments.features import DIMENSIONS
from hawkes_core.analysis.experiments.plan import ExperimentPlan
from hawkes_core.analysis.experiments.runs import Outcome
from hawkes_core.analysis.experiments.search import CANDIDATES, adoption_flags
from hawkes_core.analysis.experiments.timing.stopwatch import LARGEST, SIZES
from hawkes_core.cli.options.data import data_options, load_and_report
from hawkes_core.cli.options.fit import fit_options
from hawkes_core.cli.options.scheduler import scheduler_option
from hawkes_core.cli.terminal import INTERRUPTED, Status, stop_on_interrupt
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitSettings
from hawkes_core.events import Catalogue
from hawkes_core.io import DataOptions
from hawkes_core.io.samples import SAMPLES
from hawkes_core.runtime.dask_cluster import open_executor
from hawkes_core.text import describe_wait

_ABOUT = "\n\n".join(f"{name}: {experiment.description}" for name, experiment in EXPERIMENTS.items())
_REPEATS = ", ".join(f"{experiment.repeats} for {name}" for name, experiment in EXPERIMENTS.items())
_OWNERS = {"dimensions": "features", "candidates": "search", "largest": "timing"}
"""The flags that only one experiment takes."""


@click.command("experiment", epilog=_ABOUT)
@click.argument("name", metavar="NAME", type=click.Choice(list(EXPERIMENTS), case_sensitive=False))
@click.option("--repeats", type=int, metavar="N", help=f"Seeds to repeat over. Default: {_REPEATS}.")
@click.option(
    "--dimensions", metavar="D,D,...", help=f"For features: the values of D (default {','.join(map(str, DIMENSIONS))})."
)
@click.option("--candidates", type=int, metavar="N", help=f"For search: the settings to draw (default {CANDIDATES}).")
@click.option(
    "--largest", type=int, metavar="N", help=f"For timing: the most events, up to {SIZES[-1]} (default {LARGEST})."
)
@scheduler_option
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object; all else goes to standard error.")
@fit_options
@data_options
def command(
    name: str,
    file: Path | None,
    options: DataOptions,
    settings: FitSettings,
    repeats: int | None,
    dimensions: str | None,
    candidates: int | None,
    largest: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """Run an experiment and say which of the paper's claims hold. Ctrl-C keeps the finished repeats."""
    choices = _choices(name, dimensions, candidates, largest)
    plan = ExperimentPlan.make(name, _events(name, file, options), settings, repeats=repeats, **choices)
    status = Status()
    total = len(plan.trials)
    unit = plan.experiment.unit
    wait = describe_wait(plan.seconds())
    if scheduler != plan.experiment.scheduler(scheduler):
        status.say("Timings run in turn on this machine, so the cluster is not used.")
        scheduler = None

    def show(outcomes: Mapping[int, Outcome]) -> None:
        status.update(f"{name}: {len(outcomes):,} of {total:,} {unit} done")

    with open_executor(scheduler) as executor, stop_on_interrupt() as stop:
        length = f", which takes roughly {wait}" if scheduler is None else ""
        status.say(f"Running {total:,} {unit}{length}. Ctrl-C stops and keeps those that have finished.")
        try:
            result = plan.run(executor, show, stop)
        except ExperimentStopped as stopped:
            status.say(str(stopped))
            raise click.exceptions.Exit(INTERRUPTED) from None
        finally:
            status.clear()
    click.echo(json.dumps(result.to_dict(), allow_nan=False) if as_json else _text(result))
    for warning in (*result.fit_warnings, *result.warnings):
        status.say(f"Warning: {warning}")
    if result.stopped:
        raise click.exceptions.Exit(INTERRUPTED if result.error is None else 2)


next(parameter for parameter in command.params if parameter.name == "file").required = False


def _choices(name: str, dimensions: str | None, candidates: int | None, largest: int | None) -> dict[str, Any]:
    offered = {"dimensions": dimensions, "candidates": candidates, "largest": largest}
    given = {choice: value for choice, value in offered.items() if value is not None}
    for choice in given:
        if name != _OWNERS[choice]:
            raise HawkesError(f"--{choice} is for the experiment '{_OWNERS[choice]}'. Leave it out.")
    if name == "features" and click.get_current_context().params["features"] is not None:
        raise HawkesError("This experiment varies the number of features. List its values with --dimensions.")
    if dimensions is None:
        return given
    try:
        return {"dimensions": [int(word) for word in dimensions.split(",")]}
    except ValueError:
        raise HawkesError(f"--dimensions is '{dimensions}'. Give whole numbers, such as 10,60,400.") from None


def _events(name: str, file: Path | None, options: DataOptions) -> Catalogue | None:
    if not EXPERIMENTS[name].needs_events:
        if file is not None or options != DataOptions():
            raise HawkesError(f"The experiment '{name}' simulates its own events. Leave out FILE and its options.")
        return None
    if file is None:
        if options != DataOptions():
            raise HawkesError("Data options need a FILE to apply to. Name one after the experiment.")
        sample = SAMPLES["ridgecrest"]  # the smallest, since an experiment makes many fits
        click.echo(f"No FILE was given, so this runs on the sample '{sample.title}'.", err=True)
        file = sample.path
        options = sample.options
    return load_and_report(file, options).catalogue


def _text(result: ExperimentResult) -> str:
    def wrapped(text: str, indent: str = "") -> str:
        width = min(max(shutil.get_terminal_size().columns, 60), 120)
        return textwrap.fill(text, width, initial_indent=indent, subsequent_indent=indent)

    parts = [wrapped(result.finding)]
    parts += [
        f"{display.title(result, name)}\n{display.readable(result, name).to_string(index=False)}"
        for name in result.tables
    ]
    for claim in result.claims:
        detail = wrapped(f"Here: {claim.here}. Paper: {claim.paper}.", "  ")
        parts.append(f"{wrapped(f'{claim.verdict.upper()}: {claim.claim}.')}\n{detail}")
    if result.winner is not None:
        parts.append(f"To use the winner, give hawkes-lab fit: {adoption_flags(result.winner)}")
    return "\n\n".join([*parts, *map(wrapped, (display.about_the_figures(result), *result.notes))])
