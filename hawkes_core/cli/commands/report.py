"""``hawkes-lab report``: fit a file, and write one page about it that opens offline."""

import filecmp
from pathlib import Path

import click

from hawkes_core.cli.fitting import check_folder, choose_methods, fit_each, method_option, plan_fits
from hawkes_core.cli.options.data import data_options, load_and_report
from hawkes_core.cli.options.fit import fit_options
from hawkes_core.cli.terminal import INTERRUPTED, Status, stop_on_interrupt
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitSettings
from hawkes_core.io import DataOptions
from hawkes_core.io.export import replacing
from hawkes_core.io.samples import SAMPLES
from hawkes_core.report.document import render
from hawkes_core.report.reproduce import Origin
from hawkes_core.report.study import Study


@click.command("report")
@click.option(
    "--out", type=click.Path(dir_okay=False, path_type=Path), default="report.html", show_default=True,
    help="The HTML file to write.",
)  # fmt: skip
@method_option
@click.option("--title", metavar="TEXT", help="The report's heading (default: the file's name).")
@click.option("--credit", metavar="TEXT", help="Who published the events.")
@click.option("--intervals", is_flag=True, help="Give the leading method intervals even if that takes a bootstrap.")
@fit_options
@data_options
def command(
    file: Path, options: DataOptions, settings: FitSettings, out: Path, method: tuple[str, ...], title: str | None,
    credit: str | None, intervals: bool,
) -> None:  # fmt: skip
    """Fit the events in FILE and write a self-contained HTML report. Ctrl-C reports on the fits so far."""
    file, out = file.expanduser(), out.expanduser()
    if out.exists() and file.exists() and out.samefile(file):
        raise HawkesError(f"--out would overwrite '{file}'. Choose another name.")
    methods, named = choose_methods(method)
    loaded = load_and_report(file, options)
    seconds, skipped = plan_fits(loaded.catalogue, methods, named, settings)
    check_folder(out.parent)
    with stop_on_interrupt() as stop:
        fits, failed = fit_each(loaded.catalogue, seconds, settings, stop)
        interrupted = stop()
    if fits:
        sample = next((s for s in SAMPLES.values() if file.is_file() and filecmp.cmp(file, s.path, False)), None)
        unreached = {name: "The run was stopped first." for name in seconds if name not in {f.method for f in fits}}
        study = Study(
            title=title or loaded.catalogue.name, source=file.name, fits=tuple(fits), loaded=loaded,
            origin=Origin(file.name, options), missing=skipped | unreached | failed,
            credit=credit or (sample.credit if sample else ""), notice=(sample.notice or "") if sample else "",
        )  # fmt: skip
        _write(study, out, bootstrap=intervals and not interrupted)
    if interrupted:
        click.echo("Stopped." if fits else "Stopped before the first step, so there is nothing to report.", err=True)
        raise click.exceptions.Exit(INTERRUPTED)
    if failed:
        raise HawkesError(" ".join(dict.fromkeys(failed.values())))


def _write(study: Study, out: Path, *, bootstrap: bool) -> None:
    status = Status()
    try:
        page = render(study, bootstrap=bootstrap, progress=lambda share, doing: status.update(f"{share:.0%}: {doing}"))
    finally:
        status.clear()
    with replacing(out) as stream:
        stream.write(page)
    click.echo(f"Wrote {out} ({len(page) / 1e6:.1f} MB). It opens in any browser, without a network.")
