"""FILE and the data options, for every command that reads events."""

import dataclasses
import functools
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from hawkes_core.io import PRESETS, TIME_FORMATS, DataOptions, Loaded, Notice, Remedy, load

_option = click.option
_PARAMETERS = (
    click.argument("file", type=click.Path(path_type=Path, readable=False)),
    _option("--preset", metavar="|".join(PRESETS), help="The paper's box, type groups and narrowest kernel."),
    _option("--bbox", metavar="W,S,E,N", help="Keep events in this box (planar: xmin,ymin,xmax,ymax)."),
    _option("--start", metavar="TIME", help="Keep events from this time on (ISO 8601, or a number)."),
    _option("--end", metavar="TIME", help="Keep events before this time."),
    _option("--min-magnitude", type=float, help="Keep events of at least this magnitude."),
    _option("--time-column", multiple=True, metavar="NAME", help="Repeat for date and time, or year, month, day."),
    _option("--x-column", metavar="NAME", help="Longitude or x, or a column with both coordinates."),
    _option("--y-column", metavar="NAME", help="Latitude or y."),
    _option("--type-column", metavar="NAME", help="The column with each event's type."),
    _option("--magnitude-column", metavar="NAME", help="The column with each event's magnitude."),
    _option("--no-types", is_flag=True, help="Give all events one type."),
    _option("--magnitude-bins", metavar="5,6", help="Make types by cutting magnitudes at these values."),
    _option(
        "--type-group",
        "type_groups",
        multiple=True,
        metavar="VALUE=TYPE",
        help="Put a value of the type column in a type; VALUE= leaves it out. Repeat as needed.",
    ),
    _option("--max-types", type=int, help='Fold the rarest types into "other" past this many (default 20).'),
    _option("--day-first/--month-first", default=None, help="How to read dates such as 01/02/2024."),
    _option("--time-format", metavar="FORMAT", help=f"A pattern such as %d.%m.%Y, or {', '.join(TIME_FORMATS)}."),
    _option("--geographic/--planar", default=None, help="Whether x and y are degrees."),
    _option("--crs", metavar="EPSG:N", help="The system of projected x and y; they are converted to degrees."),
    _option("--swap-axes", is_flag=True, help="Swap longitude and latitude."),
    _option("--separator", metavar="CHAR", help="The character between cells, or tab or space."),
    _option("--encoding", metavar="NAME", help="The text encoding, such as utf-8 or cp1254."),
    _option("--decimal", metavar=".|,", help="The decimal mark."),
    _option("--header-row", type=int, help="The line with the column names, from 1; 0 for none."),
    _option("--sheet", metavar="NAME", help="The sheet of a workbook, or the file inside a zip."),
    _option("--drop-duplicates", is_flag=True, help="Drop rows that repeat an earlier event."),
    _option("--trim-outliers", is_flag=True, help="Drop the few events far from all the rest."),
    _option("--earthquakes-only", is_flag=True, help="Drop blasts and other events that are not earthquakes."),
    _option("--spread-times", is_flag=True, help="Spread rounded and tied times at random within their step."),
    _option("--spread-seed", type=int, help="The seed for --spread-times (default 0)."),
)


def data_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command FILE and the data options. It receives ``file: Path`` and ``options: DataOptions``."""

    @functools.wraps(command)
    def with_options(*args: Any, **values: Any) -> Any:
        chosen = {field.name: values.pop(field.name) for field in dataclasses.fields(DataOptions)}
        if not all("=" in pair for pair in chosen["type_groups"]):
            raise click.UsageError("Write each --type-group as VALUE=TYPE.")
        chosen["type_groups"] = [pair.rsplit("=", 1) for pair in chosen["type_groups"]]
        return command(*args, options=DataOptions(**chosen), **values)

    decorated: Callable[..., Any] = with_options
    for parameter in reversed(_PARAMETERS):
        decorated = parameter(decorated)
    return decorated


def load_and_report(file: Path, options: DataOptions) -> Loaded:
    """Load FILE, and tell the user of dropped rows and notices on standard error."""
    loaded = load(file, options)
    for reason, count in loaded.dropped.items():
        click.echo(f"Dropped {count:,} of {len(loaded.table):,} rows: {reason}.", err=True)
    for notice in loaded.notices:
        click.echo(f"Note: {describe_notice(notice)}", err=True)
    return loaded


def describe_notice(notice: Notice) -> str:
    remedy = notice.remedy
    return f"{notice.message} {remedy.label}: {_flags(remedy)}" if remedy else notice.message


def _flags(remedy: Remedy) -> str:
    opposites = {"day_first": "--month-first", "geographic": "--planar"}
    words = []
    for name, value in remedy.changes.items():
        flag = f"--{name.replace('_', '-')}"
        if isinstance(value, bool):
            words.append(flag if value else opposites.get(name, f"leave out {flag}"))
        else:
            words += [f"{flag} {shlex.quote(str(v))}" for v in (value if isinstance(value, tuple) else [value])]
    return " ".join(words)
