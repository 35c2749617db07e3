"""``hawkes-lab decluster``: fit a file, and write each event's probable origin or the thinned catalogue."""

from pathlib import Path
from typing import Literal

import click

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.comparison.ranking import ranked
from hawkes_core.analysis.declustering import wording
from hawkes_core.analysis.declustering.origins import decluster
from hawkes_core.cli.fitting import FitBatch, choose_methods, method_option
from hawkes_core.cli.options.data import data_options
from hawkes_core.cli.options.fit import fit_options
from hawkes_core.cli.options.within import chosen_limit, within_option
from hawkes_core.cli.outputs import OutputFile
from hawkes_core.cli.terminal import INTERRUPTED, step_progress, stop_on_interrupt
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import METHODS, FitResult, FitSettings
from hawkes_core.io import DataOptions
from hawkes_core.io.export import to_csv_bytes

_NO_TRIGGERING = "A method without triggering takes every event as background. Choose another --method."


@click.command("decluster")
@click.option("--out", type=click.Path(dir_okay=False, path_type=Path), required=True, help="The CSV file to write.")
@method_option
@click.option(
    "--keep",
    type=click.Choice(["all", "random", "likely"]),
    default="all",
    show_default=True,
    help="Write all events with their probabilities and families; or drop the offspring, each at random with its "
    "probability of being one, or those that more likely are than not.",
)
@within_option
@click.option("--slow-as-offspring", is_flag=True, help=wording.ABOUT_SLOW_AS_OFFSPRING)
@fit_options
@data_options
def command(
    file: Path,
    options: DataOptions,
    settings: FitSettings,
    out: Path,
    method: tuple[str, ...],
    keep: Literal["all", "random", "likely"],
    within: str | None,
    slow_as_offspring: bool,
) -> None:
    """Sort the events in FILE into background, prompt offspring and slow swells.

    Of several methods, the one with triggering that has the best test score is used. Ctrl-C writes nothing.
    """
    file = file.expanduser()
    output = OutputFile(out, make_folder=True)
    _require_triggering(method)
    batch = FitBatch(file, options, method, settings, how_to_stop="Ctrl-C stops.")
    limit = chosen_limit(within, batch.loaded.catalogue, settings)
    result = _best_fit(batch)
    with step_progress() as progress:
        origins = decluster(result, within=limit, slow_as_offspring=slow_as_offspring, progress=progress)

    label = method_label(result.method)
    table = origins.to_frame() if keep == "all" else origins.declustered(keep, settings.seed, label)
    output.write(to_csv_bytes(table))
    click.echo(f"{label}: {wording.headline(origins)}")
    click.echo(" ".join(wording.notes(origins)))
    if caution := wording.caution(origins):
        click.echo(f"Warning: {caution}", err=True)
    click.echo(f"Wrote {len(table):,} of {len(origins.catalogue):,} events to {out}.")


def _require_triggering(method_words: tuple[str, ...]) -> None:
    """Refuse a choice in which no method can tell offspring from background, before any work is done."""
    methods, _ = choose_methods(method_words)
    if not any(METHODS[name].has_triggering for name in methods):
        raise HawkesError(_NO_TRIGGERING)


def _best_fit(batch: FitBatch) -> FitResult:
    """A stopped fit may be little more than a starting guess, so no file is made from one."""
    with stop_on_interrupt() as stop:
        batch.run(stop)
        if stop():
            click.echo("Stopped, so nothing was written.", err=True)
            raise click.exceptions.Exit(INTERRUPTED)
    batch.exit_unless_complete(interrupted=False)
    usable = [result for result in batch.fits if METHODS[result.method].has_triggering]
    if not usable:
        raise HawkesError(_NO_TRIGGERING)
    return ranked(usable)[0]
