"""``hawkes-lab download``: get events from their publisher."""

import shlex
from pathlib import Path
from typing import Any

import click

from hawkes_core.cli.outputs import OutputFile
from hawkes_core.cli.terminal import Status
from hawkes_core.declarations.fields import flag_words
from hawkes_core.io.downloads.fetching import PAPER_DATA, download, usgs_selection


@click.command("download")
@click.argument("what", type=click.Choice([*PAPER_DATA, "usgs"], case_sensitive=False))
@click.option("--out", required=True, type=click.Path(dir_okay=False, path_type=Path), help="The CSV file to write.")
@click.option("--start", metavar="TIME", help="usgs: from this time on (UTC). Required.")
@click.option("--end", metavar="TIME", help="usgs: before this time (default: now).")
@click.option("--bbox", metavar="W,S,E,N", help="usgs: the box (default: the world).")
@click.option("--region", metavar="FILE", help="usgs: a file of polygons or a country. The box around it is fetched.")
@click.option("--region-feature", metavar="NAME", multiple=True, help="usgs: only this feature of the region's file.")
@click.option("--region-layer", metavar="NAME", help="usgs: the region's layer, in a file that holds several.")
@click.option("--buffer", metavar="KM", type=float, help="usgs: also fetch this far around the region or the box.")
@click.option("--min-magnitude", type=float, help="usgs: the lowest magnitude (default: any).")
@click.option("--refresh", is_flag=True, help="Download again even if there is a copy in the cache.")
def command(
    what: str,
    out: Path,
    start: str | None,
    end: str | None,
    bbox: str | None,
    min_magnitude: float | None,
    refresh: bool,
    **region: Any,
) -> None:
    """Download one of the paper's data sets, or earthquakes from USGS."""
    if what in PAPER_DATA:
        if any(value is not None for value in (start, end, bbox, min_magnitude)) or any(region.values()):
            raise click.UsageError(
                f"'{what}' is a fixed selection. Use 'usgs' to choose a region, period or magnitude."
            )
        selection = PAPER_DATA[what]
    elif start is None:
        raise click.UsageError("Say from when to download, such as --start 2020-01-01.")
    else:
        selection = usgs_selection(start, end, bbox=bbox, min_magnitude=min_magnitude, **region)
    output = OutputFile(out)
    status = Status()
    status.say(f"Getting: {selection.name}")
    try:
        result = download(selection, refresh=refresh, progress=lambda progress: status.update(progress.message))
    finally:
        status.clear()
    output.write(result.data)
    copy = f", from the copy downloaded on {result.fetched.date()} (--refresh renews it)" if result.from_cache else ""
    click.echo(f"Wrote {result.rows:,} events to {out}{copy}.")
    click.echo(f"{selection.credit} {selection.notice}".strip())
    click.echo(f"To fit them: hawkes-lab fit {shlex.join([str(out), *flag_words(selection.options)])}")
