"""What ``--out`` names. A command makes one of these first, so that a wrong path costs no work."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout
from pathlib import Path

import click

from hawkes_core.io import writing
from hawkes_core.io.gis.files import SHAPEFILE_PARTS


class OutputFile:
    """One file. Where it is standard output, whatever else the command prints goes to standard error."""

    def __init__(self, path: Path, *, make_folder: bool = False) -> None:
        self.path = path
        self._make_folder = make_folder
        writing.check_output(path, command_inputs(), called="--out", make_folder=make_folder)
        if writing.is_standard_output(path):
            click.get_current_context().with_resource(redirect_stdout(sys.stderr))

    def write(self, content: bytes) -> None:
        writing.write_file(self.path, content, make_folder=self._make_folder)


class OutputFolder:
    """A folder of files that belong together. ``names`` are all that the command can write there, with any options."""

    def __init__(self, path: Path, names: Sequence[str]) -> None:
        self.path = path.expanduser()
        self._names = names
        inputs = command_inputs()
        for name in names:
            writing.check_output(self.path / name, inputs, called="--out", make_folder=True)

    def write(self, files: Mapping[str, bytes]) -> None:
        """Write the whole set. A file with one of the other names may be an earlier run's, or the user's own.

        So it is never removed, but it is pointed out, lest it be taken for this run's.
        """
        if unchecked := files.keys() - set(self._names):
            raise KeyError(f"{sorted(unchecked)} must be among the names that the OutputFolder was made with.")
        left_over = [name for name in self._names if name not in files and (self.path / name).is_file()]
        writing.write_files({self.path / name: content for name, content in files.items()}, make_folder=True)
        click.echo(f"Wrote {', '.join(files)} to {self.path}.", err=True)
        if left_over:
            click.echo(f"Note: these older files are not from this run: {', '.join(left_over)}.", err=True)


def command_inputs() -> list[Path]:
    """Every file that the running command was given: each parameter but ``--out`` that is a path or shown as FILE."""
    context = click.get_current_context()
    inputs = []
    for parameter in context.command.params:
        names_a_file = isinstance(parameter.type, click.Path) or "FILE" in (parameter.metavar or "")
        if not names_a_file or parameter.name == "out":
            continue
        given = context.params.get(parameter.name or "")
        for value in given if isinstance(given, tuple) else [given]:
            if isinstance(value, str | Path):
                inputs += _with_companions(Path(value))
    return inputs


def _with_companions(path: Path) -> list[Path]:
    """Naming one part of a Shapefile reads the others beside it."""
    if path.suffix.lower() not in SHAPEFILE_PARTS:
        return [path]
    suffixes = [*SHAPEFILE_PARTS, *map(str.upper, SHAPEFILE_PARTS)]
    return [path, *(path.with_suffix(suffix) for suffix in suffixes)]
