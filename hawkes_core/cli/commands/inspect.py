"""``hawkes-lab inspect``: what a file holds and how it was read."""

import json
from pathlib import Path

import click

from hawkes_core.cli.options.data import data_options, describe_notice, load_and_report
from hawkes_core.io import DataOptions, Loaded, load


@click.command("inspect")
@data_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object; notices go to standard error.")
def command(file: Path, options: DataOptions, as_json: bool) -> None:
    """Show the events in FILE, how it was read and what was dropped."""
    loaded = load_and_report(file, options) if as_json else load(file, options)
    click.echo(json.dumps(_summary(loaded), allow_nan=False) if as_json else _report(loaded))


def _summary(loaded: Loaded) -> dict[str, object]:
    return {
        "events": len(loaded.catalogue),
        "dropped": loaded.dropped,
        "first_time": loaded.first_time,
        "last_time": loaded.last_time,
        "bbox": list(loaded.catalogue.bbox),
        "types": loaded.catalogue.type_counts(),
    }


def _report(loaded: Loaded) -> str:
    catalogue = loaded.catalogue
    edges = ("west", "south", "east", "north") if catalogue.projection else ("xmin", "ymin", "xmax", "ymax")
    lines = [
        f"{catalogue.name}: {len(catalogue):,} events from {len(loaded.table):,} rows",
        f"  Period  {loaded.first_time} to {loaded.last_time}",
        "  Box     " + ", ".join(f"{e} {v:.8g}" for e, v in zip(edges, catalogue.bbox, strict=True)),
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
    if loaded.notices:
        lines += ["", "Notices", *(f"  - {describe_notice(notice)}" for notice in loaded.notices)]
    return "\n".join(lines)
