"""``hawkes-lab report``: fit a file, and write one page about it that opens offline."""

from pathlib import Path

import click

from hawkes_core.cli.fitting import FitBatch, method_option
from hawkes_core.cli.options.data import data_options
from hawkes_core.cli.options.fit import fit_options
from hawkes_core.cli.options.within import chosen_limit, within_option
from hawkes_core.cli.outputs import OutputFile
from hawkes_core.cli.terminal import step_progress, stop_on_interrupt
from hawkes_core.estimators import FitSettings
from hawkes_core.io import DataOptions
from hawkes_core.io.attribution import attribute_events, sample_in
from hawkes_core.report.document import render
from hawkes_core.report.reproduce import Origin
from hawkes_core.report.subject import ReportSubject


@click.command("report")
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    default="report.html",
    show_default=True,
    help="The HTML file to write.",
)
@method_option
@click.option("--title", metavar="TEXT", help="The report's heading (default: the file's name).")
@click.option("--credit", metavar="TEXT", help="Who published the events.")
@click.option("--intervals", is_flag=True, help="Give the leading method intervals even if that takes a bootstrap.")
@within_option
@fit_options
@data_options
def command(
    file: Path,
    options: DataOptions,
    settings: FitSettings,
    out: Path,
    method: tuple[str, ...],
    title: str | None,
    credit: str | None,
    intervals: bool,
    within: str | None,
) -> None:
    """Fit the events in FILE and write a self-contained HTML report. Ctrl-C reports on the fits so far."""
    file = file.expanduser()
    output = OutputFile(out, make_folder=True)
    batch = FitBatch(file, options, method, settings)
    limit = chosen_limit(within, batch.loaded.catalogue, settings)
    with stop_on_interrupt() as stop:
        batch.run(stop)
        interrupted = stop()
    if batch.fits:
        attribution = attribute_events(options, file, credit or "")
        sample = sample_in(file)
        subject = ReportSubject(
            title=title or batch.loaded.catalogue.name,
            source=file.name,
            fits=tuple(batch.fits),
            loaded=batch.loaded,
            origin=Origin(file.name, options),
            within=limit,
            missing=batch.missing,
            credit=attribution.credit,
            notice=attribution.notice,
            description="" if sample is None else sample.description,
        )
        _write(subject, output, bootstrap=intervals and not interrupted)
    batch.exit_unless_complete(interrupted)


def _write(subject: ReportSubject, output: OutputFile, *, bootstrap: bool) -> None:
    with step_progress() as progress:
        page = render(subject, bootstrap=bootstrap, progress=progress)
    output.write(page)
    click.echo(f"Wrote {output.path} ({len(page) / 1e6:.1f} MB). It opens in any browser, without a network.")
