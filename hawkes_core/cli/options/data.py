"""FILE and the data options, for every command that reads events."""

import shlex
from pathlib import Path

import click

from hawkes_core.cli.options.declared import Command, with_flags
from hawkes_core.cli.terminal import doing
from hawkes_core.declarations.fields import declarations
from hawkes_core.declarations.notices import Notice, Remedy
from hawkes_core.io import DataOptions, Loaded, load


def data_options(command: Command) -> Command:
    """Give a command FILE and the data options. It receives ``file: Path`` and ``options: DataOptions``."""
    with_file = click.argument("file", type=click.Path(path_type=Path, readable=False))
    return with_file(with_flags(command, DataOptions, "options"))


def load_with_progress(file: Path, options: DataOptions) -> Loaded:
    with doing(f"Reading {file.name}"):
        return load(file, options)


def load_and_report(file: Path, options: DataOptions) -> Loaded:
    """Load FILE, and tell the user of dropped rows and notices on standard error."""
    loaded = load_with_progress(file, options)
    for reason, count in loaded.dropped.items():
        click.echo(f"Dropped {count:,} of {len(loaded.table):,} rows: {reason}.", err=True)
    for notice in loaded.notices:
        click.echo(f"Note: {describe_notice(notice)}", err=True)
    return loaded


def describe_notice(notice: Notice) -> str:
    remedy = notice.remedy
    return f"{notice.message} {remedy.label}: {_flags(remedy)}" if remedy and remedy.changes else notice.message


def _flags(remedy: Remedy) -> str:
    by_name = dict(declarations(DataOptions))
    if not remedy.changes.keys() <= by_name.keys():
        from hawkes_core.estimators import FitSettings  # imported late, so that `inspect` does not load numba

        by_name |= declarations(FitSettings)
    advice = []
    for name, value in remedy.changes.items():
        option = by_name[name]
        words = [] if value is None else option.words(option.convert(value))
        advice.append(shlex.join(words) or f"leave out {option.flag}")
    return " ".join(advice)
