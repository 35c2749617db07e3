"""``hawkes-lab inspect``: what a file holds and how it was read."""

import json
from pathlib import Path

import click

from hawkes_core.analysis.magnitudes import UNSTABLE, findings
from hawkes_core.cli.options.data import data_options, describe_notice, load_and_report, load_with_progress
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.events.completeness import completeness
from hawkes_core.io import DataOptions, Loaded
from hawkes_core.io.gis.study import describe_area


@click.command("inspect")
@data_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(file: Path, options: DataOptions, as_json: bool) -> None:
    """Show the events in FILE, how it was read and what was dropped."""
    loaded = load_and_report(file, options) if as_json else load_with_progress(file, options)
    click.echo(json.dumps(_summary(loaded), allow_nan=False) if as_json else _report(loaded))


def _summary(loaded: Loaded) -> dict[str, object]:
    return {
        "events": len(loaded.catalogue),
        "dropped": loaded.dropped,
        "first_time": loaded.first_time,
        "last_time": loaded.last_time,
        "bbox": list(loaded.catalogue.bbox),
        "area": loaded.catalogue.window.area,
        "types": loaded.catalogue.type_counts(),
        "magnitudes": _magnitude_numbers(loaded.catalogue),
        "rounding": loaded.rounding,
        "notices": [{"kind": notice.kind, "message": describe_notice(notice)} for notice in loaded.notices],
    }


def _magnitude_numbers(catalogue: Catalogue) -> dict[str, float] | None:
    """JSON has room for the numbers alone, so a reason to doubt them, or to have none, goes to standard error."""
    try:
        law = completeness(catalogue.magnitudes)
    except HawkesError as error:
        if catalogue.magnitudes is not None:
            click.echo(str(error), err=True)
        return None
    if not law.stable:
        click.echo(UNSTABLE, err=True)
    return law.to_dict()


def _magnitude_sentences(catalogue: Catalogue) -> list[str]:
    try:
        law = completeness(catalogue.magnitudes)
    except HawkesError as error:
        return [str(error)]
    if law.n_below:
        return [*findings(law), f"To leave out the smaller events: --min-magnitude={law.cut:g}"]
    return findings(law)


def _report(loaded: Loaded) -> str:
    catalogue = loaded.catalogue
    edges = ("west", "south", "east", "north") if catalogue.projection else ("xmin", "ymin", "xmax", "ymax")
    lines = [
        f"{catalogue.name}: {len(catalogue):,} events from {len(loaded.table):,} rows",
        f"  Period  {loaded.first_time} to {loaded.last_time}",
        "  Box     " + ", ".join(f"{e} {v:.8g}" for e, v in zip(edges, catalogue.bbox, strict=True)),
        f"  Area    {describe_area(catalogue.window.area, catalogue.length_unit)}",
    ]
    sections: dict[str, dict[str, str]] = {
        "Read as": loaded.guessed,
        "Types": {name: f"{count:>9,}" for name, count in catalogue.type_counts().items()},
        "Dropped rows": {reason: f"{count:>9,}" for reason, count in loaded.dropped.items()},
    }
    for title, entries in sections.items():
        if entries:
            width = max(map(len, entries))
            lines += ["", title, *(f"  {label:<{width}}  {value}" for label, value in entries.items())]
    if catalogue.magnitudes is not None:
        lines += ["", "Magnitudes", *(f"  {sentence}" for sentence in _magnitude_sentences(catalogue))]
    if loaded.notices:
        lines += ["", "Notices", *(f"  - {describe_notice(notice)}" for notice in loaded.notices)]
    return "\n".join(lines)
